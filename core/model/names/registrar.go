package names

import "strings"

// Registrar is a registrar's id, such as dp.alpha.
type Registrar string

// The length of an id is that of EPP's clID (RFC 5730 §4.2).
const (
	minRegistrar = 3
	maxRegistrar = 16
)

// ParseRegistrar reads an id as "dp.alpha" or in the older form "ALPHA-MNT",
// where "dp." is prefix.
func ParseRegistrar(s, prefix string) (Registrar, error) {
	id := strings.ToLower(s)
	if own, ok := strings.CutSuffix(id, "-mnt"); ok && !strings.Contains(own, ".") {
		id = prefix + own
	}
	own, ok := strings.CutPrefix(id, prefix)
	if !ok || !isASCII(s) || labelFault(own).Text != "" || len(id) < minRegistrar || len(id) > maxRegistrar {
		return "", malformed("registrar-id-malformed", "%.40q is not a registrar's id; write %sname, in at most %d Latin letters, digits and hyphens", s, prefix, maxRegistrar)
	}
	return Registrar(id), nil
}
