package process

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"os"
	"path/filepath"

	"dpnic/core/model/names"
)

func credentials(demo string, id names.Registrar) (string, *tls.Config, error) {
	home := filepath.Join(demo, string(id))
	password, passwordErr := os.ReadFile(filepath.Join(home, "password"))
	pair, pairErr := tls.LoadX509KeyPair(filepath.Join(home, "cert.pem"), filepath.Join(home, "key.pem"))
	authority, err := os.ReadFile(filepath.Join(demo, "ca.pem"))
	if err := errors.Join(passwordErr, pairErr, err); err != nil {
		return "", nil, err
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(authority)
	return string(password), &tls.Config{Certificates: []tls.Certificate{pair}, RootCAs: roots, ServerName: "localhost"}, nil
}
