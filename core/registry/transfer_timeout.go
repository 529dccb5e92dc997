package registry

import (
	"dpnic/core/model"
	"dpnic/core/model/phrase"
	"dpnic/core/model/refusal"
)

// timeOutTransfer ends a transfer that nobody answered (DP.UA §5, .UA §7.3.4).
func (tx *txn) timeOutTransfer(d model.Domain) error {
	losing, err := tx.registrar(d.Sponsor)
	if err != nil {
		return err
	}
	why := phrase.New("transfer-unanswered", "%s did not answer in %d days", losing.ID, tx.policy.TransferDays)
	if tx.policy.ApproveOnTimeout || losing.ContractEnded(tx.now) || losing.ID == tx.policy.Pseudo() {
		if _, err := tx.completeTransfer(d, model.ServerApproved); refusal.KindOf(err) != refusal.CannotPay {
			return err
		}
		why = phrase.New("transfer-unpaid", "%s could not pay for the domain's next year", d.Transfer.Gaining)
	}
	tx.endTransfer(d, model.ServerCancelled, model.TransferCancelled, phrase.New("transfer-timed-out", "The transfer of %s has been cancelled, because %s.", d.Name, why))
	return nil
}
