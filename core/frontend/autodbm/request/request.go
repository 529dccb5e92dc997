// Package request parses a mail's subject and text into a request (DP.UA §1,
// §3, §11). It needs no store and has no side effects.
//
// Nothing that it reports quotes a secret, a stray line or the value of an
// unknown field, since any of them may be a password.
package request

import (
	"dpnic/core/model"
	"dpnic/core/model/calendar"
	"dpnic/core/model/names"
)

// Request is what a registrar asks for. It never holds the password. The JSON
// tags are the stored format of the inbox: add to them, never rename.
type Request struct {
	Registrar names.Registrar `json:"registrar"`
	Op        Op              `json:"op"`
	// Title is the operation and the object, as a reply's subject shows them.
	Title string `json:"title"`

	// One of these three is set.
	Domain  *Domain  `json:"domain,omitempty"`
	Contact *Contact `json:"contact,omitempty"`
	Command Command  `json:"command,omitempty"`

	// Auth is the code to set, in ADD and MODIFY, or else the code to match.
	Auth model.AuthCode `json:"auth,omitempty"`
}

// Op is an operation.
type Op string

// The operations.
const (
	Add             Op = "ADD"
	Modify          Op = "MODIFY"
	Delete          Op = "DELETE"
	Renew           Op = "RENEW"
	Restore         Op = "RESTORE"
	Info            Op = "INFO"
	TransferRequest Op = "TRANSFER REQUEST"
	TransferCancel  Op = "TRANSFER CANCEL"
	TransferApprove Op = "TRANSFER APPROVE"
	TransferReject  Op = "TRANSFER REJECT"
	TransferQuery   Op = "TRANSFER QUERY"
	RunCommand      Op = "COMMAND"
)

// Command is one of the special commands of DP.UA §11.
type Command string

// The commands.
const (
	GetDomains  Command = "get domains"
	GetExpires  Command = "get expires"
	GetContacts Command = "get contacts"
	GetBalance  Command = "get balance"
)

// Domain is a domain as a request states it. Outside ADD and MODIFY it has
// only Name and, in RENEW, Expires.
type Domain struct {
	Name names.Domain `json:"name"`
	// Registrant is empty if the request names none.
	Registrant  names.Handle       `json:"registrant,omitempty"`
	Contacts    []model.ContactRef `json:"contacts,omitempty"`
	NameServers []model.NameServer `json:"ns,omitempty"`
	License     model.License      `json:"license,omitempty"`
	// Statuses says to set (true) or to lift (false) a status. Any other stays as it is.
	Statuses map[model.Status]bool `json:"statuses,omitempty"`
	Expires  calendar.Date         `json:"expires,omitempty"`
}

// Contact is a contact as a request states it. Outside ADD and MODIFY it has only Handle.
type Contact struct {
	Handle  names.Handle         `json:"handle"`
	Details model.ContactDetails `json:"details,omitzero"`
	// Disclose is nil if the request leaves the disclosure as it is.
	Disclose *bool `json:"disclose,omitempty"`
}
