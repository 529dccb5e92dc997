package message

import (
	"net/mail"
	"regexp"
	"slices"
	"strings"

	"dpnic/core/model"
)

var (
	// loneAddress allows a display name that is unquoted, and in any charset.
	loneAddress = regexp.MustCompile(`^([^<>]*)<([^<>\s]+)>$`)
	anyAddress  = regexp.MustCompile(`(<\s*)?([^\s<>()\[\],;:"]+@[^\s<>()\[\],;:"]+)`)
)

// readAuthors fills in what the From headers say.
func (h *Header) readAuthors(values []string) {
	var authors []string
	for _, value := range values {
		found := parseAuthors(value)
		if !slices.ContainsFunc(found, canAnswer) {
			found, h.Mended = pickAuthors(value), true
		}
		authors = append(authors, found...)
	}
	h.SeveralAuthors = len(slices.CompactFunc(slices.Clone(authors), strings.EqualFold)) > 1
	if i := slices.IndexFunc(authors, canAnswer); i >= 0 {
		h.From, _ = model.ParseEmail(authors[i])
	}
}

func canAnswer(address string) bool {
	_, err := model.ParseEmail(address)
	return err == nil
}

// parseAuthors returns the addresses of a From header that can be read in only one way.
func parseAuthors(value string) (addresses []string) {
	if m := loneAddress.FindStringSubmatch(value); m != nil {
		if name := strings.TrimSpace(m[1]); !strings.Contains(name, "@") || strings.EqualFold(name, m[2]) {
			return []string{m[2]}
		}
	}
	parser := mail.AddressParser{WordDecoder: words}
	list, _ := parser.ParseList(strings.ToValidUTF8(value, "?"))
	for _, a := range list {
		addresses = append(addresses, a.Address)
	}
	return addresses
}

// pickAuthors returns the addresses in a malformed From header: those after an
// angle bracket, if there are any. Scripts also encode the header whole.
func pickAuthors(value string) []string {
	decoded, _ := words.DecodeHeader(value) // It takes every charset.
	var bracketed, bare []string
	for _, m := range anyAddress.FindAllStringSubmatch(decoded, -1) {
		if address := strings.Trim(m[2], "'."); m[1] != "" {
			bracketed = append(bracketed, address)
		} else {
			bare = append(bare, address)
		}
	}
	if len(bracketed) > 0 {
		return bracketed
	}
	return bare
}
