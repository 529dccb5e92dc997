package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// MaxBytes limits the file.
const MaxBytes = 1 << 20

// Load reads and checks the file at path.
func Load(path string) (Config, error) {
	f, err := os.Open(path)
	if err != nil {
		return Config{}, err
	}
	defer func() { _ = f.Close() }()
	c, err := Read(f)
	if err != nil {
		return c, fmt.Errorf("%s: %w", path, err)
	}
	return c, nil
}

// Read is Parse for a stream, of which it reads no more than a file may hold.
func Read(r io.Reader) (Config, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if err != nil {
		return Config{}, err
	}
	return Parse(data)
}

// Parse checks a file's content. Its error is Problems, which lists them all,
// unless a fault of syntax or type stops the reading.
func Parse(data []byte) (Config, error) {
	if len(data) > MaxBytes {
		return Config{}, Problems{{Text: fmt.Sprintf("the file has more than %d bytes; check that it is the configuration", MaxBytes)}}
	}
	f := defaults()
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().Decode(&f)

	var problems Problems
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		for _, e := range unknown.Errors {
			problems = append(problems, unknownKey(&e))
		}
	} else if err != nil {
		return Config{}, Problems{unreadable(err)}
	}
	c := f.check(&problems)
	if len(problems) > 0 {
		return Config{}, problems
	}
	return c, nil
}

// unknownKey never quotes the value, which may be a misplaced password.
func unknownKey(e *toml.DecodeError) Problem {
	line, _ := e.Position()
	key := e.Key()
	p := Problem{Line: line, Key: strings.Join(key, "."), Text: "there is no such key; remove it"}
	for n := len(key) - 1; n >= 0; n-- {
		if table := tableOf(typeAt(key[:n])); table != nil {
			var known []string
			for field := range table.Fields() {
				known = append(known, field.Tag.Get("toml"))
			}
			p.Text += ", or write one of " + strings.Join(known, ", ")
			break
		}
	}
	return p
}

func unreadable(err error) Problem {
	e, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return Problem{Text: fmt.Sprintf("%v; correct the file's TOML", err)}
	}
	line, _ := e.Position()
	p := Problem{Line: line, Key: strings.Join(e.Key(), ".")}
	cause := strings.TrimPrefix(e.Error(), "toml: ")
	// The decoder's own words for a wrong type are about Go's types.
	if t := typeAt(e.Key()); t != nil && p.Key != "" && strings.HasPrefix(cause, "cannot ") {
		p.Text = "the value is of the wrong kind; write " + describe(t)
	} else {
		p.Text = cause + "; correct the line's TOML"
	}
	return p
}

// typeAt returns the type that file has for a key, or nil.
func typeAt(key []string) reflect.Type {
	t := reflect.TypeFor[file]()
	for _, name := range key {
		if t = fieldOf(tableOf(t), name); t == nil {
			return nil
		}
	}
	return t
}

func fieldOf(table reflect.Type, name string) reflect.Type {
	if table == nil {
		return nil
	}
	for field := range table.Fields() {
		if strings.EqualFold(field.Tag.Get("toml"), name) {
			return field.Type
		}
	}
	return nil
}

// tableOf returns the struct that t is, points to or lists, or nil.
func tableOf(t reflect.Type) reflect.Type {
	if t != nil && (t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice) {
		t = t.Elem()
	}
	if t == nil || t.Kind() != reflect.Struct {
		return nil
	}
	return t
}

func describe(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "text in double quotes"
	case reflect.Bool:
		return "true or false"
	case reflect.Int, reflect.Uint32:
		return "a whole number, without quotes"
	case reflect.Slice:
		if tableOf(t) != nil {
			return "each table under its name in double brackets"
		}
		return `a list, like ["one", "two"]`
	}
	return "a table, under its name in brackets"
}
