package policy

import (
	"maps"
	"slices"
	"strings"

	"dpnic/core/model"
	"dpnic/core/refusal"
)

// Profile is a set of rules. Code asks for a value, never for the name.
type Profile struct {
	// DoubleHyphens allows hyphens in places 3 and 4 of a label that is not an IDN.
	DoubleHyphens bool
	// Roles are the roles that a domain's contacts can have.
	Roles []model.Role
	// MaxContacts and MaxInRole limit a domain's contacts, the registrant aside.
	MaxContacts, MaxInRole int
	// ClientStatuses are those that a registrar can set on a domain.
	ClientStatuses model.Statuses
	// Forbids is the status table: the operations that each status rules out.
	Forbids map[model.Status][]model.Op
	// GraceStatus is how the regulation spells the grace period.
	GraceStatus model.Status
	// AuthAtCreation stores an auth code given with a new domain.
	AuthAtCreation bool
	// CodeShowsRegistrant lets a domain's auth code show its registrant too.
	CodeShowsRegistrant bool
	// LocByScript gives WHOIS's -loc suffix to values in Cyrillic, rather than
	// to the "loc" postal form.
	LocByScript bool

	// MaxYears limits how far ahead of now a registration can reach.
	MaxYears int
	// The lengths of the phases, and how long a transfer waits.
	GraceDays, RedemptionDays, PendingDeleteDays, TransferDays int
	// ContractYears, unless 0, skips a transfer's extra year that would reach
	// further than this past the end of the gaining registrar's contract.
	ContractYears int
}

// ProfileName names a Profile in the configuration.
type ProfileName string

// DPUA is the profile of DP.UA's own rules.
const DPUA ProfileName = "dpua"

var profiles = map[ProfileName]func() Profile{DPUA: dpua}

// Named returns a profile.
func Named(name ProfileName) (Profile, error) {
	profile, ok := profiles[name]
	if !ok {
		var known []string
		for _, n := range slices.Sorted(maps.Keys(profiles)) {
			known = append(known, string(n))
		}
		return Profile{}, refusal.New(refusal.NotFound, "there is no profile %q; choose %s", name, strings.Join(known, " or "))
	}
	return profile(), nil
}

func dpua() Profile {
	forbids := commonForbids()
	forbids[model.GracePeriod] = []model.Op{model.OpDelete}
	return Profile{
		DoubleHyphens: true,
		Roles:         []model.Role{model.Admin, model.Tech, model.Billing},
		MaxContacts:   16,
		MaxInRole:     16,
		ClientStatuses: model.Statuses{
			model.ClientAutoRenew, model.ClientDeleteProhibited, model.ClientHold,
			model.ClientTransferProhibited, model.ClientUpdateProhibited,
		},
		Forbids:             forbids,
		GraceStatus:         model.GracePeriod,
		AuthAtCreation:      true,
		CodeShowsRegistrant: true,
		LocByScript:         true,
		MaxYears:            10,
		GraceDays:           30,
		RedemptionDays:      30,
		PendingDeleteDays:   5,
		TransferDays:        5,
		ContractYears:       2,
	}
}

func commonForbids() map[model.Status][]model.Op {
	usual := []model.Op{model.OpUpdate, model.OpRenew, model.OpDelete, model.OpTransfer}
	return map[model.Status][]model.Op{
		model.ClientUpdateProhibited:   {model.OpUpdate},
		model.ServerUpdateProhibited:   {model.OpUpdate},
		model.ClientDeleteProhibited:   {model.OpDelete},
		model.ServerDeleteProhibited:   {model.OpDelete},
		model.ClientTransferProhibited: {model.OpTransfer},
		model.ServerTransferProhibited: {model.OpTransfer},
		model.PendingTransfer:          usual,
		model.RedemptionPeriod:         usual,
		model.PendingDelete:            append(slices.Clip(usual), model.OpRestore),
	}
}
