package pki_test

import (
	"crypto/sha256"
	"encoding/pem"
	"fmt"
	"strings"
	"testing"

	"dpnic/core/model"
	"dpnic/infra/pki"
)

func TestTheFirstCertificateOfAFileIsDescribed(t *testing.T) {
	own, other := must(pki.NewAuthority("own", life)), must(pki.NewAuthority("other", life))
	cert, key := string(own.Cert), string(own.Key)
	block, _ := pem.Decode(own.Cert)
	want := model.Certificate{Fingerprint: model.Fingerprint(fmt.Sprintf("%x", sha256.Sum256(block.Bytes))), State: model.Pinned, Expires: life.Until}
	for _, text := range []string{cert, "\uFEFF" + strings.ReplaceAll(cert, "\n", "\r\n"), "subject=own\n" + key + cert + string(other.Cert)} {
		if got := pki.Describe(must(pki.ParseCertificate([]byte(text))), model.Pinned); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	for cause, text := range map[string]string{
		"no certificate": key,
		"cut short":      cert[:200] + "\n" + string(other.Cert),
		"cannot be read": strings.ReplaceAll(key, "PRIVATE KEY", "CERTIFICATE"),
		"more than":      cert + strings.Repeat("\n", pki.MaxPEMBytes),
	} {
		if _, err := pki.ParseCertificate([]byte(text)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v, want one with %q", err, cause)
		}
	}
}
