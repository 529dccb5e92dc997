package policy_test

import (
	"testing"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
)

func TestAnExpiredCertificateCannotBePinned(t *testing.T) {
	var r model.Registrar
	c := model.Certificate{Fingerprint: "3fa81c07", State: model.Pinned, Expires: time.Date(2027, 3, 1, 12, 0, 0, 0, time.UTC)}
	if err := policy.PinCertificate(&r, c, c.Expires.Add(time.Second)); !refusal.Is(err) || len(r.EPP.Certificates) != 0 {
		t.Errorf("after its end: %v, with %v", err, r.EPP.Certificates)
	}
	if err := policy.PinCertificate(&r, c, c.Expires); err != nil || len(r.EPP.Certificates) != 1 {
		t.Errorf("in its last second: %v, with %v", err, r.EPP.Certificates)
	}
}
