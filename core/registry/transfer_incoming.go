package registry

import (
	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/store"
)

// trackIncomingTransfer keeps the row by which the gaining registrar finds a pending
// transfer. The owner index has the domain under the losing one.
func (tx *txn) trackIncomingTransfer(before, after model.Domain) {
	switch was, is := before.Transfer.Pending(), after.Transfer.Pending(); {
	case is && !was:
		tx.write(store.IncomingTransferKey(after.Transfer.Gaining, after.Name)).Body = encode(tx, struct{}{})
	case was && !is:
		tx.write(store.IncomingTransferKey(before.Transfer.Gaining, before.Name)).Delete = true
	}
}

func (tx *txn) incomingTransfers() (all []TransferView) {
	var list []names.Domain
	for it, err := range tx.store.Query(tx.ctx, store.Records, store.Range{Part: store.IncomingTransfersPart(tx.by.Registrar), PageSize: MaxPage}) {
		tx.fail(err)
		if list = append(list, names.Domain(it.Key.Sort)); err != nil || len(list) == MaxPage {
			break
		}
	}
	tx.fetch(keysOf(list, store.DomainKey)...)
	for _, name := range list {
		if d, _ := tx.storedDomain(name); d.Transfer.Pending() && d.Transfer.Gaining == tx.by.Registrar {
			all = append(all, TransferView{d.Name, d.ROID, d.Transfer})
		}
	}
	return all
}
