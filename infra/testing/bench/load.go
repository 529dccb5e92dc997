package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"dpnic/core/auth/password"
	"dpnic/core/model"
	"dpnic/core/registry"
	"dpnic/core/store"
	"dpnic/infra/embedded/local"
	"dpnic/infra/pki"
	"dpnic/infra/testing/seeddata"
)

const (
	// price is the demo's, for a year.
	price        model.Money = 100_00
	mostRenewals             = 200_000
	ample                    = mostRenewals * price
	idleSessions             = 1000
	// sessionsEach lets the seed data's registrars hold the idle sessions between them.
	sessionsEach = idleSessions / seeddata.Registrars
)

var operator = registry.As(model.OperatorActor("bench", model.ChannelCLI))

// load makes a demo in an empty dir, and fills it with seed data.
func load(ctx context.Context, dir string, c seeddata.Source) error {
	if _, err := local.SetUpDemo(ctx, dir, ""); err != nil {
		return err
	}
	if err := bulkInsert(ctx, filepath.Join(dir, local.StoreFile), c); err != nil {
		return err
	}
	return within(ctx, dir, func(r *local.Registry) error {
		counter, err := store.Encode(struct{}{})
		if err != nil {
			return err
		}
		if err := r.Store.Commit(ctx, store.Write{Key: store.ROIDKey, Body: counter, Add: c.ROIDs()}); err != nil {
			return err
		}
		return admit(ctx, r, c)
	})
}

// within opens the registry in dir for one job.
func within(ctx context.Context, dir string, job func(*local.Registry) error) error {
	r, err := local.Open(ctx, dir, nil)
	if err != nil {
		return err
	}
	return errors.Join(job(r), r.Close())
}

// bulkInsert writes past the store, with no journal and no sync, since a load that is cut
// off is thrown away. Rows keep the seed data's order: sorted ones would load faster, but
// would make the zone's scan look faster than it is.
func bulkInsert(ctx context.Context, path string, c seeddata.Source) (err error) {
	db, err := sql.Open("sqlite", path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	db.SetMaxOpenConns(1)
	if _, err := db.Exec("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -1000000; BEGIN"); err != nil {
		return err
	}
	insert, err := db.Prepare(`INSERT INTO items (tbl, part, sort, version, count, format, owner_part, owner_sort, due_part, due_sort, data)
		VALUES (?, ?, ?, ?, ?, ?, nullif(?, ''), nullif(?, ''), nullif(?, ''), nullif(?, ''), ?)`)
	if err != nil {
		return err
	}
	defer func() { _ = insert.Close() }()

	group, ctx := errgroup.WithContext(ctx)
	items := make(chan store.Item, 4096)
	group.Go(func() error {
		defer close(items)
		for it, err := range c.Items(ctx) {
			if err != nil {
				return err
			}
			select {
			case items <- it:
			case <-ctx.Done():
			}
		}
		return ctx.Err()
	})
	group.Go(func() error {
		for it := range items {
			if _, err := insert.Exec(string(it.Key.Table), it.Key.Part, it.Key.Sort, int64(it.Version), it.Count, int64(it.Format),
				it.Owner.Part, it.Owner.Sort, it.Due.Part, it.Due.Sort, string(it.Data)); err != nil {
				return fmt.Errorf("insert %v: %w", it.Key, err)
			}
		}
		return nil
	})
	if err := group.Wait(); err != nil {
		return err
	}
	_, err = db.Exec("COMMIT")
	return err
}

// admit gives the seed data's registrars funds, no rate limit, and credentials where a
// demo keeps them.
func admit(ctx context.Context, r *local.Registry, c seeddata.Source) error {
	ca, err := r.Authority()
	if err != nil {
		return err
	}
	plain := password.Generate()
	hash := password.Hash(plain)
	for n := range seeddata.Registrars {
		id := c.Registrar(n)
		_, changeErr := r.Registry.ChangeRegistrar(ctx, operator, id, func(reg *model.Registrar) error {
			reg.Passwords = []model.PasswordHash{hash}
			reg.EPP = model.EPPAccess{Networks: []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}, MaxSessions: sessionsEach}
			return nil
		})
		_, depositErr := r.Registry.Deposit(ctx, operator, registry.Payment{Registrar: id, Amount: ample, Ref: "ample", Quiet: true})
		pair, issueErr := ca.IssueClient(id, pki.Years(r.Wall.Now(), 1))
		home := filepath.Join(r.Dir, local.DemoDir, string(id))
		if err := errors.Join(changeErr, depositErr, issueErr, os.MkdirAll(home, 0o700)); err != nil {
			return err
		}
		if err := errors.Join(pair.Write(filepath.Join(home, "cert.pem"), filepath.Join(home, "key.pem")),
			os.WriteFile(filepath.Join(home, "password"), []byte(plain), 0o600)); err != nil {
			return err
		}
	}
	return nil
}

// topUp pays for a run's creates in a registry that earlier runs may have used, and returns the largest registrar's balance.
func (s dataset) topUp(ctx context.Context) (balance model.Money, err error) {
	err = within(ctx, s.dir, func(r *local.Registry) error {
		balance, err = r.Registry.Deposit(ctx, operator, registry.Payment{Registrar: s.Registrar(0), Amount: ample, Ref: rand.Text(), Quiet: true})
		return err
	})
	return balance, err
}
