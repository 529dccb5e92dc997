package policy

import (
	"slices"
	"strings"

	"dpnic/core/model"
	"dpnic/core/model/refusal"
)

// MaxDS leaves room for two keys with two digests each, twice over during a rollover.
const MaxDS = 8

// zoneAlgorithms are those that IANA lists for signing zones.
var zoneAlgorithms = []uint8{3, 5, 6, 7, 8, 10, 12, 13, 14, 15, 16, 17, 23, 253, 254}

// CheckedDS refuses DS records that a domain cannot have, and returns each of them once.
func CheckedDS(records []model.DS) ([]model.DS, error) {
	var all []model.DS
	for _, ds := range records {
		switch err := model.CheckDigest(ds.DigestType, ds.Digest); {
		case !slices.Contains(zoneAlgorithms, ds.Algorithm):
			return nil, refusal.New(refusal.OutOfRange, "ds-algorithm", "%d is not an algorithm that signs zones; copy the DS record from the signer, where it is most often 8 or 13", ds.Algorithm)
		case model.DigestBytes[ds.DigestType] == 0:
			return nil, refusal.New(refusal.OutOfRange, "ds-digest-type", "%d is not a digest type; use 2, which is SHA-256", ds.DigestType)
		case err != nil:
			return nil, refusal.New(refusal.Malformed, "ds-malformed", "the DS record of key %d: %v; copy it whole from the signer", ds.KeyTag, err)
		}
		if ds.Digest = strings.ToUpper(ds.Digest); !slices.Contains(all, ds) {
			all = append(all, ds)
		}
	}
	if len(all) > MaxDS {
		return nil, refusal.New(refusal.OutOfRange, "ds-too-many", "a domain has at most %d DS records, not %d; remove some", MaxDS, len(all))
	}
	return all, nil
}
