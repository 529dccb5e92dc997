package registry_test

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

func TestARegistrarHasFiveBlocksOfEightAddressesOfItsOwn(t *testing.T) {
	b := newFixture(t, policy.UA)
	allow := func(id names.Registrar, access model.EPPAccess, blocks string) func() error {
		for block := range strings.FieldsSeq(blocks) {
			access.Networks = append(access.Networks, netip.MustParsePrefix(block))
		}
		return func() error {
			return errOf(b.ChangeRegistrar(t.Context(), fixture.Operator, id, func(r *model.Registrar) error {
				r.EPP = access
				return nil
			}))
		}
	}
	const five, loopback = "192.0.2.0/29 192.0.2.8/29 192.0.2.16/29 192.0.2.24/32 2001:db8::/125 ", "127.0.0.0/8 ::1/128 "
	var usual model.EPPAccess
	b.refuses(refusal.TooMany, "at most 5", allow(fixture.Alpha, usual, five+"198.51.100.1/32"))
	for _, wide := range []string{"192.0.2.0/28", "2001:db8::/124", "127.0.0.1/7", "::1/8"} {
		b.refuses(refusal.OutOfRange, "more than 8", allow(fixture.Alpha, usual, wide))
	}
	b.Must(allow(fixture.Alpha, model.EPPAccess{WideNetworks: true}, five+"198.51.100.0/24")())
	b.Must(allow(fixture.Alpha, usual, five+loopback)())
	b.Must(allow(fixture.Beta, usual, loopback+"192.0.2.25/32")())
	b.refuses(refusal.AgainstPolicy, "block of dp.alpha", allow(fixture.Beta, usual, "192.0.2.7/32"))
	b.Must(allow(fixture.Beta, model.EPPAccess{SharedNetworks: true}, "192.0.2.7/32")())
	b.refuses(refusal.AgainstPolicy, "block of dp.alpha", allow(fixture.Beta, usual, "192.0.2.7/32"))
}

func TestARevocationIsFinalAndExpiredCertificatesAreDropped(t *testing.T) {
	b := newFixture(t, policy.UA)
	note := func(c model.Certificate) error {
		return errOf(b.ChangeRegistrar(t.Context(), fixture.Operator, fixture.Alpha, func(r *model.Registrar) error {
			return policy.NoteCertificate(r, c, b.Time.Now())
		}))
	}
	certificate := func(digit string, state model.CertificateState, expires string) model.Certificate {
		return model.Certificate{Fingerprint: model.Fingerprint(strings.Repeat(digit, 64)), State: state, Expires: instant(expires)}
	}
	const soon, late = "2027-02-01 00:00+02", "2029-01-01 00:00+02"
	b.Must(note(certificate("1", model.Issued, soon)))
	b.Must(note(certificate("2", model.Pinned, late)))
	b.Must(note(certificate("2", model.Revoked, late)))
	b.refuses(refusal.AgainstPolicy, "revoked", func() error { return note(certificate("2", model.Pinned, late)) })
	b.Time.Set(instant(soon).Add(time.Second))
	b.Must(note(certificate("3", model.Issued, late)))
	reg, err := b.Registrar(t.Context(), model.System, fixture.Alpha)
	b.Must(err)
	equal(t, "certificates", reg.EPP.Certificates, []model.Certificate{certificate("2", model.Revoked, late), certificate("3", model.Issued, late)})
}
