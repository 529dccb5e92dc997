package legacy

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/mail/message"
	"dpnic/core/model/calendar"
)

// key is a field's main name.
type key string

// field is one value of an object.
type field struct {
	at    Place
	key   key
	value string
}

// spellings lists each field's main name, then those that other registries use.
var spellings = [][]key{
	{"domain", "domain-name", "домен"}, {"host", "host-name"}, {"registrar", "registrar-id", "mntner", "реєстратор"},
	{"contact", "contact-id", "nic-hdl", "handle"}, {"roid", "registry-domain-id"}, {"mnt-by", "sponsor", "sponsoring-registrar"},
	{"registrant", "owner", "реєстрант"}, {"admin-c", "admin"}, {"tech-c", "tech"}, {"billing-c", "billing"},
	{"nserver", "ns", "nservers", "name-server", "name-servers"}, {"ip-address", "ip", "ipv", "ip-addresses", "ip-addr", "ipv4-addr", "ipv6-addr"},
	{"ds-rdata", "ds"}, {"license"}, {"status", "statuses", "статус"}, {"ignore"}, {"autorenew"}, {"auth", "auth-code", "auth-info"},
	{"created", "creation-date", "registered"}, {"modified", "updated", "updated-date"},
	{"expires", "expiry", "expiry-date", "expiration-date"},
	{"person"}, {"organization", "organisation", "org"}, {"address", "street"}, {"city"}, {"province"}, {"postal-code", "zip"}, {"country"},
	{"person-loc"}, {"organization-loc"}, {"address-loc"}, {"city-loc"}, {"province-loc"}, {"postal-code-loc"}, {"country-loc"},
	{"phone"}, {"fax"}, {"e-mail"}, {"private"}, {"disclose"}, {"consent"},
	{"url"}, {"abuse-email"}, {"abuse-phone"}, {"contract"}, {"contract-until"}, {"blocked"}, {"auto-block"}, {"proxy-template"}, {"balance"},
	{"password"}, {"source"}, {"remarks"},
	{"org-id"}, {"upd-to"}, {"mnt-nfy"}, {"mnt-lower"}, {"referral-by"}, {"abuse-url"}, {"abuse-postal"}, {"abuse-postal-loc"},
}

// isRemark reports whether a field goes into the history without a warning.
func (k key) isRemark() bool {
	return request.IsRetired(string(k)) || slices.Contains([]key{"org-id", "upd-to", "mnt-nfy", "mnt-lower", "referral-by"}, k)
}

var keys = func() map[string]key {
	all := map[string]key{}
	for _, names := range spellings {
		for _, name := range names {
			all[normalizeName(string(name))] = names[0]
		}
	}
	return all
}()

// normalizeName makes "Admin C", "admin_c" and "admin-c" one name.
func normalizeName(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

// lookUp returns the field that goes by a name, which may be numbered, or "".
func (o Options) lookUp(name string) key {
	squeezed := normalizeName(name)
	unnumbered := strings.TrimRight(squeezed, "0123456789")
	for _, s := range []string{squeezed, unnumbered} {
		if k, ok := o.Fields[s]; ok {
			return key(k)
		}
	}
	if k, ok := keys[unnumbered]; ok {
		return k
	}
	name = request.MainName(strings.Join(strings.Fields(strings.ToLower(strings.ReplaceAll(name, "_", " "))), "-"))
	if request.IsRetired(name) {
		return key(name)
	}
	return keys[normalizeName(name)]
}

// lookUp remembers the names that are fields, since a dump repeats them on every line.
func (im *Import) lookUp(name string) key {
	k, known := im.spelt[name]
	if !known {
		// The copies let the line be freed.
		if k = key(strings.Clone(string(im.options.lookUp(name)))); len(im.spelt) < MaxFields {
			im.spelt[strings.Clone(name)] = k
		}
	}
	return k
}

// namesObject reports whether a field can say what an object is.
func (k key) namesObject() bool {
	return slices.Contains([]key{"domain", "contact", "host", "nserver", "registrar"}, k)
}

func (o *Options) normalize() error {
	for _, label := range append(slices.Sorted(maps.Values(o.Charsets)), o.Charset) {
		if _, known := message.Charset(label); !known {
			return fmt.Errorf("the charset %.40q is not accepted; use UTF-8, KOI8-R, KOI8-U, WINDOWS-1251, ISO-8859-1 or US-ASCII", label)
		}
	}
	if !slices.Contains([]DateOrder{"", DayFirst, MonthFirst}, o.DateOrder) {
		return fmt.Errorf("the order of dates is %s or %s, not %.20q", DayFirst, MonthFirst, o.DateOrder)
	}
	if o.Location == nil {
		o.Location = calendar.Kyiv
	}
	fields := map[string]string{}
	for theirs, ours := range o.Fields {
		k := key(ours)
		if ours != Drop {
			k = Options{}.lookUp(ours)
		}
		if k == "" {
			return fmt.Errorf("%.40q is not a field, so %.40q cannot be read as it", ours, theirs)
		}
		fields[normalizeName(theirs)] = string(k)
	}
	o.Fields = fields
	return nil
}

// unknown stops the import, since a mistyped nserver would lose a delegation.
func (im *Import) unknown(at Place, name string) {
	if im.first(at, "unknown "+name) {
		im.errorf(at, "%.40q is not a field; say which it is with --field NAME=FIELD, keep it in the history with NAME=remarks, or drop it with NAME=%s", topic(name), Drop)
	}
}
