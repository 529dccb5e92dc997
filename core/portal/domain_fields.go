package portal

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"dpnic/core/model"
	"dpnic/core/names"
)

// maxTypedWords is far above what any field of a domain can hold. The
// registry's own limits say more, but are checked only after parsing.
const maxTypedWords = 500

var errTooManyWords = invalid("A field holds more than %d values.", "У полі понад %d значень.", maxTypedWords)

func joinEach[T any](items []T, separator string, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, separator)
}

func typedWords(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' })
}

func typedDomain(text string) (names.Domain, error) {
	name, err := names.ParseTyped(text)
	if err != nil {
		return "", err
	}
	return names.ParseDomain(name)
}

// typedServers reads host names, each followed by its addresses if it has any.
func typedServers(text string) (servers []model.NameServer, err error) {
	words := typedWords(text)
	if len(words) > maxTypedWords {
		return nil, errTooManyWords
	}
	at := -1
	for _, word := range words {
		if strings.Contains(word, ":") || strings.Trim(word, "0123456789.") == "" {
			address, err := model.ParseAddress(word)
			if err != nil {
				return nil, err
			}
			if at < 0 {
				return nil, invalid("Write the server's name before its address %s.", "Вкажіть ім’я сервера перед його адресою %s.", address)
			}
			servers[at].Addresses = append(servers[at].Addresses, address)
			continue
		}
		if word, err = names.ParseTyped(word); err != nil {
			return nil, err
		}
		name, err := names.ParseHost(word)
		if err != nil {
			return nil, err
		}
		if at = slices.IndexFunc(servers, func(ns model.NameServer) bool { return ns.Name == name }); at < 0 {
			at, servers = len(servers), append(servers, model.NameServer{Name: name})
		}
	}
	return servers, nil
}

func serverLine(ns model.NameServer) string {
	return strings.TrimSpace(string(ns.Name) + " " + joinEach(ns.Addresses, " ", netip.Addr.String))
}

// typedDS reads a record on each line: its data alone, or all of it as dig prints it.
func typedDS(text string) (records []model.DS, err error) {
	if len(typedWords(text)) > maxTypedWords {
		return nil, errTooManyWords
	}
	for i, line := range strings.Split(text, "\n") {
		line, _, _ = strings.Cut(strings.ToUpper(line), ";")
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		words = words[slices.Index(words, "DS")+1:]
		bad := invalid("Line %d of the DS records needs a key tag, an algorithm and a digest type, as numbers, and then the digest.",
			"У рядку %d записів DS мають бути тег ключа, алгоритм і тип дайджесту (числами), а далі дайджест.", i+1)
		if len(words) < 4 {
			return nil, bad
		}
		var numbers [3]uint64
		for n, bits := range []int{16, 8, 8} {
			if numbers[n], err = strconv.ParseUint(words[n], 10, bits); err != nil {
				return nil, bad
			}
		}
		records = append(records, model.DS{KeyTag: uint16(numbers[0]), Algorithm: uint8(numbers[1]), DigestType: uint8(numbers[2]), Digest: strings.Join(words[3:], "")})
	}
	return records, nil
}

// domainFields is a domain as a form states it.
type domainFields struct {
	registrant names.Handle
	contacts   []model.ContactRef
	servers    []model.NameServer
	statuses   model.Statuses
	ds         []model.DS
	license    model.License
}

// readContacts reads the fields of the template "domain-contacts", whose names start with prefix.
func (f *domainFields) readContacts(v *visit, prefix string) (err error) {
	if v.field(prefix+"registrant") == "" {
		return invalid("Choose the registrant.", "Оберіть реєстранта.")
	}
	if f.registrant, err = v.policy.ParseHandle(v.field(prefix + "registrant")); err != nil {
		return err
	}
	for _, role := range v.policy.Roles {
		words := typedWords(v.field(prefix + string(role)))
		if len(words) > maxTypedWords {
			return errTooManyWords
		}
		for _, word := range words {
			handle, err := v.policy.ParseHandle(word)
			if err != nil {
				return err
			}
			if ref := (model.ContactRef{Role: role, Handle: handle}); !slices.Contains(f.contacts, ref) {
				f.contacts = append(f.contacts, ref)
			}
		}
	}
	return nil
}

// readSettings reads those of "domain-servers" and "domain-settings" likewise.
func (f *domainFields) readSettings(v *visit, prefix string) (err error) {
	if set := v.form.Get(prefix + "set"); set != "" {
		f.servers, err = v.serversOfSet(set)
	} else {
		f.servers, err = typedServers(v.field(prefix + "servers"))
	}
	if err != nil {
		return err
	}
	if len(v.form[prefix+"status"]) > maxTypedWords {
		return errTooManyWords
	}
	for _, status := range v.form[prefix+"status"] {
		f.statuses = f.statuses.With(model.Status(status))
	}
	if f.ds, err = typedDS(v.form.Get(prefix + "ds")); err != nil {
		return err
	}
	if license := v.field(prefix + "license"); license != "" {
		f.license, err = model.ParseLicense(license)
	}
	return err
}

func (v *visit) serversOfSet(name string) (servers []model.NameServer, err error) {
	sets, err := v.Registry.NameServerSets(v.ctx, v.by)
	if err != nil {
		return nil, err
	}
	for _, set := range sets {
		if set.Name == name {
			for _, host := range set.Hosts {
				servers = append(servers, model.NameServer{Name: host})
			}
			return servers, nil
		}
	}
	return nil, invalid("The set %.60q no longer exists. Choose another.", "Набору %.60q більше немає. Оберіть інший.", name)
}

// typedCode reads the field "code", which may be empty.
func (v *visit) typedCode() (model.AuthCode, error) {
	if v.field("code") == "" {
		return "", nil
	}
	return model.ParseAuthCode(v.field("code"))
}

func (v *visit) typedYears() (int, error) {
	years, err := strconv.Atoi(v.field("years"))
	if err != nil || years < 1 {
		return 0, invalid("Choose the number of years.", "Оберіть кількість років.")
	}
	return years, nil
}
