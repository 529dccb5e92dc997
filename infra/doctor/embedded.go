package doctor

import (
	"context"
	"fmt"
	"path/filepath"

	"dpnic/infra/embedded/local"
)

// Embedded checks a registry in a data folder.
func Embedded(ctx context.Context, reg *local.Registry) Report {
	r := Report{configCheck.ok("profile %s", reg.Config.Profile)}
	dir := filepath.Join(reg.Dir, local.TLSDir)
	if ca, err := reg.Authority(); err != nil {
		r = append(r, authorityCheck.fail(err.Error(), "Restore "+dir+" from a backup."))
	} else {
		r = append(r, authority(ca, reg.Wall.Now()))
	}
	renew := fmt.Sprintf("Put a new %s and %s in %s, and restart the server.", local.ServerCertFile, local.ServerKeyFile, dir)
	if server, err := reg.ServerPair(); err != nil {
		r = append(r, serverCheck.fail(err.Error(), renew))
	} else {
		r = append(r, serverCertificate(server, reg.Wall.Now(), renew))
	}
	return append(r, Registry(ctx, reg.App)...)
}
