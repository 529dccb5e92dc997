package model_test

import (
	"reflect"
	"testing"

	"dpnic/core/model"
)

// parts calls visit for a value and for all that its exported fields and slices hold.
func parts(v reflect.Value, visit func(reflect.Value)) {
	visit(v)
	if v.Kind() == reflect.Slice {
		parts(v.Index(0), visit)
	}
	if v.Kind() == reflect.Struct {
		for field, value := range v.Fields() {
			if field.IsExported() {
				parts(value, visit)
			}
		}
	}
}

func sharesNothing[T interface{ Clone() T }](t *testing.T) {
	var original T
	held := map[uintptr]bool{}
	parts(reflect.ValueOf(&original).Elem(), func(v reflect.Value) {
		if k := v.Kind(); k == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), 1, 1))
			held[v.Pointer()] = true
		} else if k == reflect.Map || k == reflect.Pointer || k == reflect.Interface {
			t.Errorf("%T holds a %s; teach Clone and this test to copy it", original, v.Type())
		}
	})
	clone := original.Clone()
	if !reflect.DeepEqual(clone, original) {
		t.Fatalf("got %+v, want %+v", clone, original)
	}
	parts(reflect.ValueOf(clone), func(v reflect.Value) {
		if v.Kind() == reflect.Slice && held[v.Pointer()] {
			t.Errorf("a clone of %T shares its %s", original, v.Type())
		}
	})
}

func TestACloneSharesNothing(t *testing.T) {
	sharesNothing[model.Domain](t)
	sharesNothing[model.Host](t)
	sharesNothing[model.Contact](t)
	sharesNothing[model.Registrar](t)
}
