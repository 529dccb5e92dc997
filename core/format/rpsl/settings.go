package rpsl

import (
	"fmt"
	"strconv"

	"dpnic/core/billing"
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/policy"
)

// These records are for the operator and the history, never for the public.

// RegistrarSettings writes all of a registrar's settings but its passwords, which it counts.
func RegistrarSettings(reg model.Registrar) Record {
	var r Record
	Add(&r, "registrar", reg.ID)
	Add(&r, "organization", reg.Organization)
	Add(&r, "organization-loc", reg.OrganizationLoc)
	Add(&r, "url", reg.URL)
	Add(&r, "city", reg.City)
	Add(&r, "country", reg.Country)
	Add(&r, "abuse-email", reg.AbuseEmail)
	Add(&r, "abuse-phone", reg.AbusePhone)
	Add(&r, "email", reg.Email)
	Add(&r, "proxy-template", reg.ProxyTemplate)
	Add(&r, "contract", reg.Contract)
	Add(&r, "contract-until", reg.ContractUntil)
	addFlag(&r, "blocked", reg.Blocked)
	addFlag(&r, "auto-block", reg.AutoBlock)
	Add(&r, "low-balance", reg.LowBalance.String())
	Add(&r, "passwords", strconv.Itoa(len(reg.Passwords)))
	Add(&r, "sender", reg.Mail.Senders...)
	addAll(&r, "gateway", reg.Mail.Gateways...)
	addFlag(&r, "own-domain", reg.Mail.OwnDomain)
	addFlag(&r, "own-gateway", reg.Mail.OwnGateway)
	addFlag(&r, "encoded-mail", reg.Mail.AcceptEncoded)
	addAll(&r, "network", reg.EPP.Networks...)
	addFlag(&r, "wide-networks", reg.EPP.WideNetworks)
	addFlag(&r, "shared-networks", reg.EPP.SharedNetworks)
	for _, c := range reg.EPP.Certificates {
		Add(&r, "certificate", fmt.Sprintf("%s %s, until %s", c.Fingerprint, c.State, calendar.DateOf(c.Expires)))
	}
	Add(&r, "max-sessions", strconv.Itoa(reg.EPP.MaxSessions))
	Add(&r, "rate-limit", strconv.Itoa(reg.EPP.RateLimit))
	return r
}

var disclosureNames = []string{"person", "organization", "address", "person-loc", "organization-loc", "address-loc", "phone", "fax", "e-mail"}

// ContactSettings writes a whole contact, and what of it is meant to be published.
func ContactSettings(p *policy.Policy, c model.Contact) Record {
	r := Contact(p, policy.ContactView{Contact: c})
	for bit, name := range disclosureNames {
		if c.Disclosed.Has(1 << bit) {
			Add(&r, "disclose", name)
		}
	}
	addFlag(&r, "consent", c.Consent)
	return r
}

// Prices writes a zone's prices.
func Prices(p billing.Prices) (r Record) {
	for _, price := range billing.Table {
		if amount, set := p[price.Name]; set {
			Add(&r, string(price.Name), amount.String())
		}
	}
	return r
}

func addFlag(r *Record, key string, set bool) {
	if set {
		Add(r, key, "yes")
	}
}

func addAll[T fmt.Stringer](r *Record, key string, values ...T) {
	for _, v := range values {
		Add(r, key, v.String())
	}
}
