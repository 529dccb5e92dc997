package doctor

import (
	"context"
	"path/filepath"

	"dpnic/infra/local"
	"dpnic/infra/pki"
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
	renew := "Put a new server.pem and server-key.pem in " + dir + ", and restart the server."
	if server, err := pki.ReadPair(filepath.Join(dir, "server.pem"), filepath.Join(dir, "server-key.pem")); err != nil {
		r = append(r, serverCheck.fail(err.Error(), renew))
	} else {
		r = append(r, serverCertificate(server, reg.Wall.Now(), renew))
	}
	return append(r, Registry(ctx, reg.App)...)
}
