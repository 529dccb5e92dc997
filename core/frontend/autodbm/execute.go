package autodbm

import (
	"context"
	"fmt"

	"dpnic/core/frontend/autodbm/request"
	"dpnic/core/model"
	"dpnic/core/registry"
	"dpnic/core/store/queue"
)

// execute runs a request. A change returns no reply, because the registry
// announces it in the change's own commit.
func (r *Robot) execute(ctx context.Context, by registry.Caller, req request.Request) (*reply, error) {
	switch {
	case req.Op == request.RunCommand:
		return r.answerCommand(ctx, by, req.Command)
	case req.Domain != nil && req.Op == request.Info:
		return r.answerDomainInfo(ctx, by, req.Domain.Name, req.Auth)
	case req.Domain != nil && req.Op == request.TransferQuery:
		return r.answerTransferQuery(ctx, by, req.Domain.Name, req.Auth)
	case req.Domain != nil:
		return nil, r.changeDomain(ctx, by, req.Op, *req.Domain, req.Auth)
	case req.Contact != nil && req.Op == request.Info:
		return r.answerContactInfo(ctx, by, req.Contact.Handle, req.Auth)
	case req.Contact != nil:
		return nil, r.changeContact(ctx, by, req.Op, *req.Contact, req.Auth)
	}
	return nil, unknown(req.Op)
}

// unknown is the error for a task that another release has queued.
func unknown[S ~string](what S) error {
	return fmt.Errorf("%w: this release cannot run %q", queue.ErrGiveUp, what)
}

func (r *Robot) changeDomain(ctx context.Context, by registry.Caller, op request.Op, d request.Domain, code model.AuthCode) (err error) {
	switch op {
	case request.Add:
		_, err = r.Registry.CreateDomain(ctx, by, registry.NewDomain{DomainSpec: domainSpec(d, code)})
	case request.Modify:
		_, err = r.Registry.ReplaceDomain(ctx, by, domainSpec(d, code))
	case request.Delete:
		_, err = r.Registry.DeleteDomain(ctx, by, registry.Deletion{Name: d.Name, WithUnusedHosts: true})
	case request.Renew:
		_, err = r.Registry.RenewDomain(ctx, by, registry.Renewal{Name: d.Name, Expiry: d.Expires})
	case request.Restore:
		_, err = r.Registry.RestoreDomain(ctx, by, d.Name)
	case request.TransferRequest:
		_, err = r.Registry.RequestTransfer(ctx, by, registry.TransferRequest{Name: d.Name, Auth: code})
	case request.TransferCancel:
		_, err = r.Registry.CancelTransfer(ctx, by, registry.TransferAnswer{Name: d.Name})
	case request.TransferApprove:
		_, err = r.Registry.ApproveTransfer(ctx, by, registry.TransferAnswer{Name: d.Name})
	case request.TransferReject:
		_, err = r.Registry.RejectTransfer(ctx, by, registry.TransferAnswer{Name: d.Name})
	default:
		err = unknown(op)
	}
	return err
}

func domainSpec(d request.Domain, code model.AuthCode) registry.DomainSpec {
	spec := registry.DomainSpec{
		Name: d.Name, Registrant: d.Registrant, Contacts: d.Contacts, NameServers: d.NameServers, License: d.License, Auth: code,
		DropUnusedHosts: true,
	}
	for status, set := range d.Statuses {
		if set {
			spec.Statuses.Add = spec.Statuses.Add.With(status)
		} else {
			spec.Statuses.Remove = spec.Statuses.Remove.With(status)
		}
	}
	return spec
}

func (r *Robot) changeContact(ctx context.Context, by registry.Caller, op request.Op, c request.Contact, code model.AuthCode) (err error) {
	switch op {
	case request.Add:
		_, err = r.Registry.CreateContact(ctx, by, contactSpec(c, code))
	case request.Modify:
		_, err = r.Registry.ReplaceContact(ctx, by, contactSpec(c, code))
	case request.Delete:
		err = r.Registry.DeleteContact(ctx, by, c.Handle)
	default:
		err = unknown(op)
	}
	return err
}

func contactSpec(c request.Contact, code model.AuthCode) registry.ContactSpec {
	spec := registry.ContactSpec{Handle: c.Handle, ContactDetails: c.Details, Auth: code}
	switch {
	case c.Disclose == nil:
	case *c.Disclose:
		spec.Disclosure.Show = model.DiscloseAll
	default:
		spec.Disclosure.Hide = model.DiscloseAll
	}
	return spec
}
