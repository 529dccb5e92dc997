package epp

import (
	"context"
	"strings"

	"dpnic/core/frontend/epp/xmltree"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/refusal"
	"dpnic/core/registry"
)

// maxROID is the longest that the schema allows (RFC 5730 §4.2).
const maxROID = 89

// proof reads the auth code that a command presents, and the attribute that says whose it is.
func (c *call) proof(parent *xmltree.Node) registry.Proof {
	roid := strings.ToUpper(strings.TrimSpace(c.password(c.optional(parent, "authInfo")).Attr("roid")))
	if len(roid) > maxROID || model.CheckText(roid) != nil {
		c.refuse(valueSyntaxError, "the attribute roid is a ROID, such as D206-DP, of at most %d characters", maxROID)
	}
	return registry.Proof{Code: c.guess(parent), ROID: model.ROID(roid)}
}

// checkDomainProof refuses a code that is given as another object's. RFC 5731
// §3.1.2 leaves it to the server whether a contact's code opens a domain. The
// domain's registrar needs no code, so its own is not looked at.
func (c *call) checkDomainProof(ctx context.Context, by model.Actor, name names.Domain, proof registry.Proof) error {
	if proof.Code == "" || proof.ROID == "" {
		return nil
	}
	d, err := c.registry.DomainInfo(ctx, by, name, "")
	if err != nil || d.Sponsor == by.Registrar || proof.IsOf(d.ROID) {
		return err
	}
	return refusal.New(refusal.WrongCode, "code-not-of-domain", "the auth code is given as that of %s, but only its own code opens %s; give that, with no roid", proof.ROID, name)
}
