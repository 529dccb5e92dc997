package model

import (
	"encoding/hex"
	"fmt"

	"dpnic/core/model/refusal"
)

// DS is a delegation signer record (RFC 4034 §5). Digest is upper-case hex.
type DS struct {
	KeyTag     uint16 `json:"keyTag"`
	Algorithm  uint8  `json:"algorithm"`
	DigestType uint8  `json:"digestType"`
	Digest     string `json:"digest"`
}

// String writes the record's data as a zone file does.
func (ds DS) String() string {
	return fmt.Sprintf("%d %d %d %s", ds.KeyTag, ds.Algorithm, ds.DigestType, ds.Digest)
}

// DigestBytes is the length of each digest type in IANA's registry: SHA-1,
// SHA-256, GOST R 34.11-94, SHA-384, GOST R 34.11-2012 and SM3.
var DigestBytes = map[uint8]int{1: 20, 2: 32, 3: 32, 4: 48, 5: 32, 6: 32}

// CheckDigest refuses a DS digest over which a name server would refuse the whole zone.
func CheckDigest(digestType uint8, digest string) error {
	raw, err := hex.DecodeString(digest)
	if err != nil || len(raw) == 0 {
		return refusal.New(refusal.Malformed, "digest-not-hex", "the digest is not hexadecimal")
	}
	if want, known := DigestBytes[digestType]; known && len(raw) != want {
		return refusal.New(refusal.Malformed, "digest-length", "a digest of type %d has %d bytes, not %d", digestType, want, len(raw))
	}
	return nil
}
