package policy

import (
	"strings"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
)

// CheckHolder refuses a certificate that is made out to anyone but the registrar.
func CheckHolder(id names.Registrar, commonName string) error {
	if !strings.EqualFold(commonName, string(id)) {
		return refusal.New(refusal.AgainstPolicy, "certificate-name", "the certificate's common name is %.64q, and must be %s", commonName, id)
	}
	return nil
}

// PinCertificate is NoteCertificate for one that the registrar brings, which
// must not have expired.
func PinCertificate(r *model.Registrar, c model.Certificate, now time.Time) error {
	if now.After(c.Expires) {
		return refusal.New(refusal.AgainstPolicy, "certificate-expired", "the certificate expired on %s", calendar.DateOf(c.Expires))
	}
	return NoteCertificate(r, c, now)
}
