package message

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/emersion/go-message/textproto"
	"golang.org/x/net/publicsuffix"

	"dpnic/core/model/names"
)

// Trace is what the header says of a mail's way here.
type Trace struct {
	// Connected is the address that connected to our receiver, which wrote it
	// down itself. It is the zero address if the receiver did not.
	Connected netip.Addr
	// Relays are all the addresses in Received headers. Anyone can forge them.
	Relays []netip.Addr
	// signers has the domain of each DKIM signature, or "" for one that would
	// not vouch for the whole body.
	signers []names.Host
}

var connectedForm = regexp.MustCompile(`(?i)\[([^\[\]\s]+)\]\)\s*by\s`)

func readTrace(fields textproto.Header) Trace {
	var t Trace
	received := fields.Values("Received")
	if len(received) > 0 {
		// The client's HELO text comes earlier in the line, and may imitate this form.
		if all := connectedForm.FindAllStringSubmatch(received[0], -1); all != nil {
			t.Connected = readAddress(all[len(all)-1][1])
		}
	}
	for _, value := range received {
		for word := range strings.FieldsFuncSeq(value, func(r rune) bool { return strings.ContainsRune(" \t[]()=,;", r) }) {
			if a := readAddress(word); a.IsValid() {
				t.Relays = append(t.Relays, a)
			}
		}
	}
	for _, value := range fields.Values("Dkim-Signature") {
		t.signers = append(t.signers, readSigner(value))
	}
	return t
}

// readAddress reads an address literal (RFC 5321 §4.1.3), or returns the zero address.
func readAddress(word string) netip.Addr {
	word = strings.TrimPrefix(strings.ToLower(word), "ipv6:")
	if withPort, err := netip.ParseAddrPort(word); err == nil {
		return withPort.Addr()
	}
	a, _ := netip.ParseAddr(word)
	return a.Unmap()
}

func readSigner(signature string) names.Host {
	var signer names.Host
	for tag := range strings.SplitSeq(signature, ";") {
		name, value, _ := strings.Cut(tag, "=")
		switch strings.TrimSpace(name) {
		case "l": // RFC 6376 §8.2: anyone can add lines to such a body.
			return ""
		case "d":
			host, err := names.ParseHost(strings.TrimSpace(value))
			if err != nil || signer != "" {
				return ""
			}
			signer = host
		}
	}
	return signer
}

// SignedOnlyBy reports whether the mail has DKIM signatures, and all are by a domain or by
// a parent of it in the same organization. The receiver says that a signature passed but
// not which, so one signature by another domain means that nothing is proved.
func (t Trace) SignedOnlyBy(domain names.Host) bool {
	return len(t.signers) > 0 && !slices.ContainsFunc(t.signers, func(signer names.Host) bool {
		return !aligned(string(signer), string(domain))
	})
}

func aligned(signer, domain string) bool {
	organization, err := publicsuffix.EffectiveTLDPlusOne(domain)
	return err == nil && len(signer) >= len(organization) && strings.HasSuffix("."+domain, "."+signer)
}
