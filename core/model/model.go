// Package model holds the registry's objects and the values that they are
// made of. The JSON tags are the stored format: add to them, never rename.
package model

import (
	"fmt"
	"time"

	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
)

// Kind is a type of object.
type Kind string

// The kinds of object.
const (
	KindDomain    Kind = "domain"
	KindContact   Kind = "contact"
	KindHost      Kind = "host"
	KindRegistrar Kind = "registrar"
	KindZone      Kind = "zone"
	KindRegistry  Kind = "registry"
)

// Phrase returns the word, to be said in another language.
func (k Kind) Phrase() phrase.Phrase { return phrase.Term("object", k) }

// ROID tells apart objects that bore the same name at different times, such
// as D206-DP (DP.UA §10).
type ROID string

// NewROID builds the ROID of a domain, contact or host.
func NewROID(kind Kind, number int64, suffix string) ROID {
	return ROID(fmt.Sprintf("%c%d-%s", kind[0]-'a'+'A', number, suffix))
}

// Stamps says who made an object and who last changed it. UpdatedBy is empty
// when that was the registry itself.
type Stamps struct {
	Created   time.Time       `json:"created"`
	CreatedBy names.Registrar `json:"createdBy,omitempty"`
	Updated   time.Time       `json:"updated,omitzero"`
	UpdatedBy names.Registrar `json:"updatedBy,omitempty"`
}

// Touch notes a change.
func (s *Stamps) Touch(at time.Time, by names.Registrar) {
	s.Updated, s.UpdatedBy = at, by
}
