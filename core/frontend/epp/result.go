package epp

import (
	"errors"
	"fmt"
	"strconv"

	"dpnic/core/auth/eppauth"
	"dpnic/core/frontend/epp/xmltree"
	"dpnic/core/model/refusal"
	"dpnic/core/registry"
	"dpnic/core/store"
)

// code is a result code (RFC 5730 §3).
type code int

const (
	completed          code = 1000
	actionPending      code = 1001
	noMessages         code = 1300
	messageWaits       code = 1301
	loggedOut          code = 1500
	unknownCommand     code = 2000
	syntaxError        code = 2001
	useError           code = 2002
	parameterMissing   code = 2003
	rangeError         code = 2004
	valueSyntaxError   code = 2005
	noSuchVersion      code = 2100
	noSuchCommand      code = 2101
	noSuchOption       code = 2102
	noSuchExtension    code = 2103
	billingFailure     code = 2104
	notRenewable       code = 2105
	notTransferable    code = 2106
	notAuthenticated   code = 2200
	notAuthorized      code = 2201
	wrongAuthInfo      code = 2202
	pendingTransfer    code = 2300
	notPendingTransfer code = 2301
	objectExists       code = 2302
	noSuchObject       code = 2303
	statusProhibits    code = 2304
	linkProhibits      code = 2305
	policyError        code = 2306
	noSuchService      code = 2307
	commandFailed      code = 2400
	failedClosing      code = 2500
	strangerClosing    code = 2501
	sessionsClosing    code = 2502
)

var messages = map[code]string{
	completed:          "Command completed successfully",
	actionPending:      "Command completed successfully; action pending",
	noMessages:         "Command completed successfully; no messages",
	messageWaits:       "Command completed successfully; ack to dequeue",
	loggedOut:          "Command completed successfully; ending session",
	unknownCommand:     "Unknown command",
	syntaxError:        "Command syntax error",
	useError:           "Command use error",
	parameterMissing:   "Required parameter missing",
	rangeError:         "Parameter value range error",
	valueSyntaxError:   "Parameter value syntax error",
	noSuchVersion:      "Unimplemented protocol version",
	noSuchCommand:      "Unimplemented command",
	noSuchOption:       "Unimplemented option",
	noSuchExtension:    "Unimplemented extension",
	billingFailure:     "Billing failure",
	notRenewable:       "Object is not eligible for renewal",
	notTransferable:    "Object is not eligible for transfer",
	notAuthenticated:   "Authentication error",
	notAuthorized:      "Authorization error",
	wrongAuthInfo:      "Invalid authorization information",
	pendingTransfer:    "Object pending transfer",
	notPendingTransfer: "Object not pending transfer",
	objectExists:       "Object exists",
	noSuchObject:       "Object does not exist",
	statusProhibits:    "Object status prohibits operation",
	linkProhibits:      "Object association prohibits operation",
	policyError:        "Parameter value policy error",
	noSuchService:      "Unimplemented object service",
	commandFailed:      "Command failed",
	failedClosing:      "Command failed; server closing connection",
	strangerClosing:    "Authentication error; server closing connection",
	sessionsClosing:    "Session limit exceeded; server closing connection",
}

var refusalCodes = map[refusal.Kind]code{
	refusal.Malformed:       valueSyntaxError,
	refusal.Missing:         parameterMissing,
	refusal.OutOfRange:      rangeError,
	refusal.TooMany:         syntaxError, // Hostmaster's schemas hold these limits.
	refusal.Exists:          objectExists,
	refusal.NotFound:        noSuchObject,
	refusal.NotPermitted:    notAuthorized,
	refusal.WrongCode:       wrongAuthInfo,
	refusal.StatusForbids:   statusProhibits,
	refusal.InUse:           linkProhibits,
	refusal.AgainstPolicy:   policyError,
	refusal.CannotPay:       billingFailure,
	refusal.WrongExpiry:     notRenewable,
	refusal.OwnDomain:       notTransferable,
	refusal.TransferPending: pendingTransfer,
	refusal.NoTransfer:      notPendingTransfer,
	refusal.TooManyGuesses:  notAuthorized,
}

func (c code) endsSession() bool { return c == loggedOut || c >= failedClosing }

// result is how a command ended. As an error it is a refusal by the protocol
// rather than by the registry.
type result struct {
	code   code
	reason string
}

func (r result) Error() string { return r.reason }

func refuse(c code, format string, args ...any) error { return result{c, fmt.Sprintf(format, args...)} }

// resultOf maps an error to its result. A fault's own text is for the log alone.
func resultOf(err error) (r result, isFault bool) {
	if r, ok := errors.AsType[result](err); ok {
		return r, false
	}
	switch {
	case errors.Is(err, eppauth.ErrStranger), errors.Is(err, eppauth.ErrCredentials):
		return result{notAuthenticated, err.Error()}, false
	case errors.Is(err, eppauth.ErrSessions):
		return result{sessionsClosing, err.Error()}, false
	case errors.Is(err, eppauth.ErrEvicted):
		return result{failedClosing, err.Error()}, false
	case errors.Is(err, eppauth.ErrRate):
		return result{commandFailed, err.Error()}, false
	case errors.Is(err, store.ErrFull):
		return result{commandFailed, "the registry's disk is full, so it can answer only queries; look at the object before you try again later"}, true
	case errors.Is(err, registry.ErrMaintenance):
		return result{commandFailed, registry.ErrMaintenance.Error() + "; nothing was changed, so try again later"}, false
	}
	if c, ok := refusalCodes[refusal.KindOf(err)]; ok {
		return result{c, err.Error()}, false
	}
	return result{commandFailed, "the registry had a fault; look at the object before you try again, and quote the svTRID to the operator"}, true
}

// reply is a response in the making.
type reply struct {
	result
	envelope               Dialect
	queue, data, extension xmltree.Writer
	clientID, serverID     string
}

func (r *reply) bytes() []byte {
	w := xmltree.NewDocument(512 + len(r.data.Bytes()) + len(r.extension.Bytes()))
	w.OpenIn("", uris[envelopeFamily][r.envelope], "epp")
	w.Open("response")
	w.Open("result", "code", strconv.Itoa(int(r.code)))
	message := messages[r.code]
	if r.reason != "" {
		message += ": " + r.reason // Some clients show nothing else.
	}
	w.Leaf("msg", message)
	failed := r.code >= unknownCommand
	if failed {
		// The offending element is never copied, since it could hold a secret.
		w.Open("extValue")
		w.Open("value")
		w.Leaf("undef", "")
		w.Close()
		w.Leaf("reason", r.reason)
		w.Close()
	}
	w.Close()
	if !failed {
		w.Append(&r.queue)
		w.Wrap("resData", &r.data)
		w.Wrap("extension", &r.extension)
	}
	w.Open("trID")
	w.Optional("clTRID", r.clientID)
	w.Leaf("svTRID", r.serverID)
	w.Close()
	w.Close()
	w.Close()
	return w.Bytes()
}
