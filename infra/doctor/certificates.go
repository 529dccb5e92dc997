package doctor

import (
	"crypto/x509"
	"strings"
	"time"

	"dpnic/core/model/calendar"
	"dpnic/infra/pki"
)

const (
	serverCheck    check = "server certificate"
	authorityCheck check = "authority"

	serverWarningDays = 30
	// Every registrar needs a new certificate before the authority's ends.
	authorityWarningDays = 365
)

func serverCertificate(server pki.Pair, now time.Time, renew string) Finding {
	cert, err := server.CheckServer(now)
	if err != nil {
		return serverCheck.fail(err.Error(), renew)
	}
	f := expiry(serverCheck, cert, now, serverWarningDays, renew)
	f.Detail += ", for " + strings.Join(pki.NamesOf(cert), ", ")
	return f
}

func authority(ca *pki.Authority, now time.Time) Finding {
	return expiry(authorityCheck, ca.Certificate(), now, authorityWarningDays, "Replace the authority, and issue or pin a new certificate for every registrar.")
}

func expiry(c check, cert *x509.Certificate, now time.Time, warningDays int, next string) Finding {
	day := string(calendar.DateOf(cert.NotAfter))
	switch {
	case now.After(cert.NotAfter):
		return c.fail("expired on "+day, next)
	case calendar.AddDays(now, warningDays).After(cert.NotAfter):
		return c.warn("expires on "+day, next)
	}
	return c.ok("valid until %s", day)
}
