package registry

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"dpnic/core/format/notice"
	"dpnic/core/mail/outbox"
	"dpnic/core/model"
	"dpnic/core/model/fields"
	"dpnic/core/model/names"
	"dpnic/core/model/phrase"
	"dpnic/core/store"
	"dpnic/core/store/receipt"
)

// unlinking is the follow-up of taking deleted hosts out of every domain that used
// them. Readers skip the dead references from the moment of the deletion; the
// follow-up tidies them away, and tells the registrars (DP.UA §10).
type unlinking struct {
	Hosts []deletedHost `json:"hosts"`
	// Sponsor is the hosts' registrar, which is told even if it lost nothing.
	Sponsor   names.Registrar  `json:"sponsor"`
	InReplyTo outbox.MessageID `json:"inReplyTo,omitempty"`
}

type deletedHost struct {
	model.HostRef
	// Unlinked are the sponsor's domains that the deletion itself dealt with.
	Unlinked []names.Domain `json:"unlinked,omitempty"`
}

// unlinkedDomain is the row that says that a registrar's domain lost a host.
type unlinkedDomain struct {
	Registrar names.Registrar `json:"registrar"`
	Domain    names.Domain    `json:"domain"`
}

// Each domain takes four writes: system, its history, its link row and its loss row.
const unlinkBatch = receipt.MaxWrites / 4

func (tx *txn) unlinkLater(sponsor names.Registrar, hosts ...deletedHost) {
	if len(hosts) > 0 {
		tx.addFollowUp(FollowUp{Unlinking: &unlinking{Hosts: hosts, Sponsor: sponsor, InReplyTo: tx.by.InReplyTo}})
	}
}

func (r *Registry) unlink(ctx context.Context, job unlinking) error {
	for _, host := range job.Hosts {
		for batch, err := range store.Batches(r.store.Query(ctx, store.Records, store.Range{Part: store.LinksPart(host.ROID)}), unlinkBatch) {
			if err == nil {
				err = r.unlinkDomains(ctx, host.HostRef, batch)
			}
			if err != nil {
				return err
			}
		}
		if err := r.announceUnlinked(ctx, job, host); err != nil {
			return err
		}
	}
	return nil
}

func (r *Registry) unlinkDomains(ctx context.Context, host model.HostRef, links []store.Item) error {
	return exec(ctx, r, system, keysOf(links, linkedDomain), func(tx *txn) error {
		lost := fields.Changes{Removed: fields.List{{Field: fields.NameServer, Text: string(host.Name)}}}
		for _, it := range links {
			tx.write(it.Key).Delete = true
			link, _ := decode[Link](tx, it)
			d, err := tx.storedDomain(names.Domain(it.Key.Sort))
			if err != nil || d.ROID != link.Domain {
				continue // It has been purged since.
			}
			// The time of the last change stays, since the life cycle counts from it.
			d.NameServers = without(d.NameServers, []model.HostRef{host})
			tx.putDomain(d)
			tx.addHistory(model.KindDomain, string(d.Name), d.ROID, model.Unlinked, lost.Lines())
			row := store.Key{Table: store.Records, Part: store.UnlinksPart(host.ROID), Sort: string(d.Name)}
			tx.write(row).Body = encode(tx, unlinkedDomain{d.Sponsor, d.Name})
		}
		return nil
	})
}

// announceUnlinked sends each registrar one notice that lists its own domains.
func (r *Registry) announceUnlinked(ctx context.Context, job unlinking, host deletedHost) error {
	lost := map[names.Registrar][]names.Domain{job.Sponsor: host.Unlinked}
	var rows []store.Write
	for it, err := range r.store.Query(ctx, store.Records, store.Range{Part: store.UnlinksPart(host.ROID)}) {
		if err != nil {
			return err
		}
		l, err := store.Decode[unlinkedDomain](it)
		if err != nil {
			return err
		}
		lost[l.Registrar] = append(lost[l.Registrar], l.Domain)
		rows = append(rows, store.Write{Key: it.Key, Delete: true})
	}
	for _, to := range slices.Sorted(maps.Keys(lost)) {
		once := system
		once.Receipt.ID = receipt.ID(fmt.Sprintf("unlinked#%s#%s", host.ROID, to))
		err := exec(ctx, r, once, nil, func(tx *txn) error {
			var inReplyTo outbox.MessageID
			if to == job.Sponsor {
				inReplyTo = job.InReplyTo
			}
			n := notice.OfHost(host.Name, model.Unlinked,
				phrase.New("host-unlinked", "The host %s has been deleted, and taken out of the name servers of %d of your domains.", host.Name, len(lost[to])))
			n.Affected = slices.Sorted(slices.Values(lost[to]))
			tx.notify(to, n, inReplyTo)
			return nil
		})
		if err != nil && !errors.Is(err, receipt.ErrDone) {
			return err
		}
	}
	for batch := range slices.Chunk(rows, store.MaxWrites) {
		if err := store.Retry(ctx, func() error { return r.store.Commit(ctx, batch...) }); err != nil {
			return err
		}
	}
	return nil
}
