// Package workload makes seeded, random commands for simulations. They share a
// few names, so that they collide, and are fitted to what the store holds, so
// that many succeed. The rest are refused, which is part of the exercise.
package workload

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

// Name is the name of a method of registry.Registry.
type Name string

// Command is one request. All its choices are made, so it can be sent again,
// or to another registry. Set By.Receipt to make it take effect once.
type Command struct {
	Name Name
	By   registry.Caller
	do   action
}

type action func(context.Context, *registry.Registry, registry.Caller) error

// Run sends the command.
func (c Command) Run(ctx context.Context, r *registry.Registry) error { return c.do(ctx, r, c.By) }

// Expected reports whether err is an answer that a sound registry may give.
func Expected(err error) bool {
	return err == nil || refusal.Is(err) || errors.Is(err, registry.ErrMaintenance)
}

// Generator makes commands. It is not safe for concurrent use.
type Generator struct {
	rand       *rand.Rand
	store      store.Store
	policy     *policy.Policy
	clock      calendar.Clock
	registrars []names.Registrar
	domains    []names.Domain
	deck       []Name
	serial     int
}

const domainsPerZone = 6

// New returns a generator for a fixture's registry and some of its registrars. The same
// seed and the same stored objects give the same commands.
func New(b *fixture.Fixture, seed uint64, registrars ...names.Registrar) *Generator {
	g := &Generator{rand: rand.New(rand.NewPCG(seed, 0)), store: b.Store, policy: b.Policy(), clock: b.Time, registrars: slices.Clone(registrars)}
	for _, zone := range g.policy.Zones {
		for i := range domainsPerZone {
			g.domains = append(g.domains, names.Domain(fmt.Sprintf("name%d.%s", i, zone)))
		}
	}
	for _, name := range Names() {
		g.deck = append(g.deck, slices.Repeat([]Name{name}, recipes[name].weight)...)
	}
	return g
}

// Names lists the commands that a generator makes.
func Names() []Name { return slices.Sorted(maps.Keys(recipes)) }

// Gap returns a time to let pass: mostly none, and now and then weeks.
func (g *Generator) Gap() time.Duration {
	longest := 40 * 24 * time.Hour
	switch n := g.rand.IntN(20); {
	case n < 12:
		return 0
	case n < 18:
		longest = 2 * 24 * time.Hour
	}
	return time.Duration(g.rand.Int64N(int64(longest))).Truncate(time.Second)
}

// Next returns a command. Its error is the store's.
func (g *Generator) Next(ctx context.Context) (Command, error) {
	g.serial++
	name := pick(g, g.deck)
	recipe := recipes[name]
	s := &commandContext{Generator: g, ctx: ctx}
	s.chooseDomain(recipe.suits)
	s.by = registry.As(model.RegistrarActor(s.domain.Sponsor, pick(g, []model.Channel{model.ChannelEPP, model.ChannelMail})))
	if s.by.Registrar == "" || s.by.Registrar == g.policy.Pseudo() || s.oneIn(15) {
		s.by.Registrar = pick(g, g.registrars)
	}
	do := recipe.make(s)
	if recipe.operator {
		s.by = fixture.Operator
	}
	return Command{name, s.by, do}, s.err
}

func pick[T any](g *Generator, list []T) T { return list[g.rand.IntN(len(list))] }

func (g *Generator) oneIn(n int) bool { return g.rand.IntN(n) == 0 }
