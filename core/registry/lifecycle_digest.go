package registry

import (
	"context"

	"dpnic/core/format/notice"
	"dpnic/core/mail/outbox"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// digestLines is how many lines a letter of a digest has, a line being a
// notice or a domain that one lists. The keys of so many fit an item.
const digestLines = 5000

// digests reports whether a notice goes into a registrar's digest, in place of a
// letter of its own. News of its account is too urgent for that.
func (tx *txn) digests(to names.Registrar, n notice.Notice) bool {
	reg, _ := tx.registrar(to)
	return reg.Digest && tx.by.lifeCycle && n.Kind != model.KindRegistrar
}

// QueueDigests has each registrar's gathered notices sent. It leaves that to a
// follow-up, which comes after those that the run's own steps have left, so
// that their notices are in the digest too.
func (r *Registry) QueueDigests(ctx context.Context) error {
	registrars, err := r.Registrars(ctx, model.System)
	if err != nil {
		return err
	}
	for _, reg := range registrars {
		for _, err := range r.store.Query(ctx, store.Records, store.Range{Part: store.DigestPart(reg.ID), PageSize: 1}) {
			if err != nil {
				return err
			}
			return exec(ctx, r, system, nil, func(tx *txn) error {
				tx.addFollowUp(FollowUp{Digests: true})
				return nil
			})
		}
	}
	return nil
}

// sendDigests can be cut off anywhere, and run again or beside itself: each
// notice is listed in one letter.
func (r *Registry) sendDigests(ctx context.Context) error {
	registrars, err := r.Registrars(ctx, model.System)
	for _, reg := range registrars {
		for more := true; more && err == nil; {
			more, err = r.sendDigestLetter(ctx, reg)
		}
	}
	return err
}

// sendDigestLetter queues one letter, if any notice waits, and reports whether it has.
//
// A letter's rows are too many to delete in its commit. So that commit records
// their keys, and the next call deletes them before it reads on.
func (r *Registry) sendDigestLetter(ctx context.Context, reg model.Registrar) (bool, error) {
	key, part := store.DigestSentKey(reg.ID), store.DigestPart(reg.ID)
	return change(ctx, r, system, []store.Key{key}, func(tx *txn) (bool, error) {
		sent, _ := decode[[]string](tx, tx.stored(key))
		if err := r.deleteRows(ctx, keysOf(sent, func(sort string) store.Key { return store.Key{Table: store.Records, Part: part, Sort: sort} })); err != nil {
			return false, err
		}
		digest, listed := tx.readDigest(part)
		if len(sent)+len(listed) == 0 {
			return false, nil
		}
		tx.guard(key).Body = encode(tx, listed)
		if len(digest) > 0 {
			tx.post(outbox.Letter{To: reg.Email, Subject: digest.Subject(r.policy), Body: digest.Body()})
		}
		return len(listed) > 0, nil
	})
}

// readDigest returns a letter's worth of notices, and the sort keys of their rows.
func (tx *txn) readDigest(part string) (digest notice.Digest, sorts []string) {
	lines := 0
	for it, err := range tx.store.Query(tx.ctx, store.Records, store.Range{Part: part}) {
		if tx.fail(err); err != nil || lines >= digestLines {
			break
		}
		line, _ := decode[notice.Line](tx, it)
		digest, sorts, lines = append(digest, line), append(sorts, it.Key.Sort), lines+1+len(line.Affected)
	}
	return digest, sorts
}
