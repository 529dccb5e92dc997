package registry

import (
	"dpnic/core/format/notice"
	"dpnic/core/mail/outbox"
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/store"
)

// maxPolledDomains keeps a notice within an item. The mail lists them all.
const maxPolledDomains = 1000

// warn adds to the caller's notice something that it may not have meant.
func (tx *txn) warn(warning phrase.Phrase) { tx.warnings = append(tx.warnings, warning) }

// announce tells a registrar of a change. Its own change it hears of by mail,
// and only if it asked by mail: other interfaces answer on the spot.
func (tx *txn) announce(to names.Registrar, n notice.Notice) {
	switch {
	case to != tx.by.Registrar:
		tx.notify(to, n, "")
	case tx.by.Channel == model.ChannelMail:
		n.At, n.Warnings = tx.now, tx.warnings
		tx.mail(to, n, tx.by.InReplyTo)
	}
}

// announceDomain tells a domain's registrar of a change.
func (tx *txn) announceDomain(d model.Domain, action model.Action, text phrase.Phrase) {
	tx.announce(d.Sponsor, notice.OfDomain(d, action, text))
}

// notify tells a registrar, by mail and in its poll queue, of what it did not do itself.
func (tx *txn) notify(to names.Registrar, n notice.Notice, inReplyTo outbox.MessageID) {
	if to == tx.policy.Pseudo() {
		return // Nobody would read it.
	}
	n.At = tx.now
	tx.mail(to, n, inReplyTo)

	n.Affected = n.Affected[:min(len(n.Affected), maxPolledDomains)]
	tx.insert(pollKey(to, tx.nextStamp()), encode(tx, n))
	tx.add(store.PollCountKey(to), 1)
}

func (tx *txn) mail(to names.Registrar, n notice.Notice, inReplyTo outbox.MessageID) {
	reg, err := tx.registrar(to)
	// A long letter goes to the blob store at once, so a dry run must not make it.
	if err != nil || reg.Email == "" || tx.by.DryRun != nil {
		tx.fail(err)
		return
	}
	w, err := outbox.Enqueue(tx.ctx, tx.blobs, outbox.Letter{
		ID: outbox.NewID(tx.nextStamp()), Date: tx.booked, To: reg.Email,
		Subject: n.Subject(tx.policy), InReplyTo: inReplyTo, Body: n.Body(tx.policy),
	})
	tx.fail(err)
	tx.deferrable = append(tx.deferrable, w)
}
