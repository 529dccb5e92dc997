package request

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"dpnic/core/model"
)

// key is a field's main name.
type key string

const (
	mntByKey    key = "mnt-by"
	passwordKey key = "password"
	sourceKey   key = "source"
	authKey     key = "auth"
	commandKey  key = "command"

	domainKey     key = "domain"
	registrantKey key = "registrant"
	nserverKey    key = "nserver"
	autorenewKey  key = "autorenew"
	ignoreKey     key = "ignore"
	statusKey     key = "status"
	expiresKey    key = "expires"
	licenseKey    key = "license"

	contactKey      key = "contact"
	personKey       key = "person"
	organizationKey key = "organization"
	addressKey      key = "address"
	phoneKey        key = "phone"
	faxKey          key = "fax"
	emailKey        key = "e-mail"
	privateKey      key = "private"
	discloseKey     key = "disclose"
)

var (
	// current are the fields of every profile, with their aliases.
	current = []key{
		nserverKey, domainKey, registrantKey, autorenewKey, ignoreKey, statusKey, expiresKey,
		contactKey, personKey, organizationKey, addressKey, phoneKey, faxKey, emailKey, privateKey, discloseKey,
		mntByKey, passwordKey, sourceKey, authKey, commandKey,
		"nic-handle", "voice", "fax-no", "email",
	}
	aliases  = map[key]key{"nic-handle": contactKey, "voice": phoneKey, "fax-no": faxKey, "email": emailKey}
	freeText = []key{personKey, organizationKey, addressKey, licenseKey}
	retired  = []key{"descr", "remark", "remarks", "changed", "created", "modified", "notify", "zone-c", "dom-public"}
)

func roleKey(role model.Role) key { return key(role) + "-c" }

func (k key) isSecret() bool { return k == passwordKey || k == authKey }

// vocabulary returns the names that the profile's fields go by.
func (ps *parser) vocabulary() []key {
	all := slices.Clone(current)
	for _, role := range ps.policy.Roles {
		all = append(all, roleKey(role))
	}
	if ps.policy.Licenses {
		all = append(all, licenseKey)
	}
	return all
}

// lookUp returns the field that goes by a name, or "".
func (ps *parser) lookUp(name key) key {
	if k, ok := aliases[name]; ok {
		return k
	}
	if slices.Contains(retired, name) || slices.Contains(ps.vocabulary(), name) {
		return name
	}
	return ""
}

// nearest returns the field's name that is most like an unknown one, and
// whether it is so like it that the unknown one must be a slip.
func (ps *parser) nearest(name key) (best key, slip bool) {
	least := len(name) + maxNameLength
	for _, k := range ps.vocabulary() {
		d := levenshtein.ComputeDistance(string(name), string(k))
		// "org" and "person-loc" are nearer than their lengths make them.
		if len(name) > 1 && (strings.HasPrefix(string(k), string(name)) || strings.HasPrefix(string(name), string(k))) {
			d = min(d, 2)
		}
		if d < least {
			best, least = k, d
		}
	}
	return best, least <= 2 && len(name) > 3
}

// MainName returns the main name of a field that has several, or else name.
func MainName(name string) string {
	if k, ok := aliases[key(name)]; ok {
		return string(k)
	}
	return name
}

// IsRetired reports whether a field is one that requests once had.
func IsRetired(name string) bool { return slices.Contains(retired, key(name)) }
