package local

import (
	"context"
	"errors"
	"fmt"

	"dpnic/infra/config"
	"dpnic/infra/pki"
)

// authorityYears is the life of a real registry's authority and server certificate.
const authorityYears = 20

// Init makes a real registry in a new or empty dir: its configuration, store
// and authority, and a server certificate for the host names and IP addresses.
func Init(ctx context.Context, dir string, seed config.Seed, serverNames []string) error {
	if seed.Demo {
		return errors.New(`a real registry cannot be a demo; make one with "dpnic serve --demo"`)
	}
	hosts, err := pki.ServerNames(serverNames)
	if err != nil {
		return err
	}
	created, err := setUp(ctx, dir, seed, func(_ context.Context, r *Registry) error {
		return r.makeAuthority(r.Config.Source+" registry CA", hosts, pki.Years(r.Wall.Now(), authorityYears))
	})
	if err == nil && !created {
		return fmt.Errorf("%s already holds a registry; give --data a new or empty folder", dir)
	}
	return err
}
