package registry_test

import (
	"context"
	"testing"

	"dpnic/core/model"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

// overtaken runs a rival once, just after the first read of a count of guesses.
type overtaken struct {
	store.Store
	rival func()
}

func (s *overtaken) Get(ctx context.Context, keys ...store.Key) ([]store.Item, error) {
	items, err := s.Store.Get(ctx, keys...)
	if rival := s.rival; rival != nil && keys[0].Family() == store.Throttles {
		s.rival = nil
		rival()
	}
	return items, err
}

func TestAGuessThatRacesOthersCannotPassTheLimit(t *testing.T) {
	b := newFixture(t, policy.DPUA)
	b.NewDomain(fixture.Alpha, shop)
	guess := func(r *registry.Registry, code model.AuthCode) refusal.Kind {
		return refusal.KindOf(errOf(r.DomainInfo(t.Context(), beta.Actor, shop, code)))
	}
	for range 150 {
		equal(t, "a right code", guess(b.Registry, fixture.Code), "")
	}
	racing := registry.New(b.Policy(), &overtaken{b.Store, func() {
		for range 100 {
			equal(t, "a wrong code", guess(b.Registry, "wrong"), refusal.WrongCode)
		}
	}}, nil, b.Time)
	equal(t, "the right code, as guess 101", guess(racing, fixture.Code), refusal.TooManyGuesses)
}
