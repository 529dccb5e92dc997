package policy

import (
	"dpnic/core/model"
	"dpnic/core/model/refusal"
)

// PermitsUnlinking refuses the deletion of a host that a domain uses: one of
// the host's own registrar, or else another's (.UA §7.4.2).
func (p *Policy) PermitsUnlinking(h model.Host, own, force bool) error {
	switch {
	case own && force && p.ForceUnlinksOwn:
		return nil
	case own:
		return refusal.New(refusal.InUse, "host-used-by-own", "your own domains use %s; take it out of them first", h.Name)
	case h.Parent == "" && !p.UnlinkExternal:
		return refusal.New(refusal.InUse, "external-host-used", "other registrars' domains use %s, and it is outside the registry's zones, so it stays until none does", h.Name)
	case !force && !p.UnlinkOthers:
		return refusal.New(refusal.InUse, "host-used-by-others", "other registrars' domains use %s; to take it out of them, force the deletion (uaepp:deleteNS)", h.Name)
	}
	return nil
}
