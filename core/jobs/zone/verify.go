package zone

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"io"

	"github.com/miekg/dns"
)

// verify parses a file as a name server would, and compares it with what was
// meant. The digest that was meant came from the records, not from their text.
func verify(ctx context.Context, file io.ReadSeeker, meant summary) error {
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	found, stated, err := summarize(ctx, file)
	switch {
	case err != nil:
		return err
	case found != meant:
		return fmt.Errorf("it holds %+v, but should hold %+v", found, meant)
	case stated == nil || stated.Serial != found.serial || stated.Digest != found.digest ||
		stated.Scheme != dns.ZoneMDSchemeSimple || stated.Hash != dns.ZoneMDHashAlgSHA384:
		return errors.New("its ZONEMD record is missing or does not match it")
	}
	return nil
}

// summarize reads a file in the order that write gives, and returns its ZONEMD too.
func summarize(ctx context.Context, file io.Reader) (summary, *dns.ZONEMD, error) {
	parser := dns.NewZoneParser(bufio.NewReaderSize(file, bufferSize), "", "")
	first, _ := parser.Next()
	soa, ok := first.(*dns.SOA)
	if !ok {
		return summary{}, nil, cmp.Or(parser.Err(), errors.New("it does not begin with an SOA record"))
	}
	found := summary{origin: soa.Hdr.Name, serial: soa.Serial, records: 1}
	hash, wire := sha512.New384(), make([]byte, maxWire)
	digest := func(rr dns.RR) error {
		n, err := dns.PackRR(rr, wire, 0, nil, false)
		hash.Write(wire[:n])
		return err
	}

	var stated *dns.ZONEMD
	lastCut := found.origin
	for rr, ok := parser.Next(); ok; rr, ok = parser.Next() {
		found.records++
		h := rr.Header()
		if !within(h.Name, found.origin) {
			return found, nil, fmt.Errorf("%s is outside the zone", h.Name)
		}
		// The SOA's place in the digest is after the apex's A and NS records.
		if soa != nil && (h.Name != found.origin || h.Rrtype > dns.TypeSOA) {
			if err := digest(soa); err != nil {
				return found, nil, err
			}
			soa = nil
		}
		if isNS(rr) && h.Name != lastCut {
			lastCut = h.Name
			found.cuts++
		}
		if zonemd, ok := rr.(*dns.ZONEMD); ok && h.Name == found.origin {
			stated = zonemd
		} else if err := cmp.Or(digest(rr), ctx.Err()); err != nil {
			return found, nil, err
		}
	}
	found.digest = hex.EncodeToString(hash.Sum(nil))
	return found, stated, parser.Err()
}
