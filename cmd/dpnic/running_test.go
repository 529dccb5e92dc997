package main

import (
	"fmt"
	"net/smtp"
	"regexp"
	"strings"
	"testing"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/policy"
	"dpnic/infra/eppclient"
	"dpnic/infra/testing/localtest"
)

// running is a served demo in which Alpha has lypa.dp.ua. Registrars reach it
// by EPP and mail, and the operator by the command line.
type running struct {
	*localtest.Demo
	shell
	sessions map[names.Registrar]*eppclient.Client
}

const (
	lypa     = "lypa.dp.ua"
	lypaCode = "<d:authInfo><d:pw>code-4711</d:pw></d:authInfo>"
)

func newRunning(t *testing.T, profile policy.ProfileName) running {
	t.Helper()
	t.Parallel()
	d := localtest.Start(t, profile)
	d.Register(lypa)
	r := running{d, shell{t: t, dir: d.Dir}, map[names.Registrar]*eppclient.Client{}}
	for _, id := range []names.Registrar{localtest.Alpha, localtest.Beta} {
		c, err := eppclient.Dial(t.Context(), d.At.EPP, d.TLS(id))
		d.Must(err)
		t.Cleanup(func() { _ = c.Close() })
		d.Must(c.LogIn(id, d.Password(id)))
		r.sessions[id] = c
	}
	return r
}

func (r running) epp(by names.Registrar, want int, command string) string {
	r.t.Helper()
	reply, err := r.sessions[by].Send([]byte(`<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command>` + command + `</command></epp>`))
	r.Must(err)
	if want != 0 && reply.Code != want {
		r.t.Fatalf("%s gives %d, want %d:\n%s", command, reply.Code, want, reply.Body)
	}
	return string(reply.Body)
}

// onLypa sends a domain command, such as `transfer op="request"`, about lypa.
func (r running) onLypa(by names.Registrar, want int, command, more string) string {
	r.t.Helper()
	verb, _, _ := strings.Cut(command, " ")
	return r.epp(by, want, fmt.Sprintf(`<%s><d:%s xmlns:d="urn:ietf:params:xml:ns:domain-1.0"><d:name>%s</d:name>%s</d:%[2]s></%[2]s>`, command, verb, lypa, more))
}

func (r running) requestTransfer() {
	r.t.Helper()
	r.onLypa(localtest.Alpha, 1000, "update", "<d:chg>"+lypaCode+"</d:chg>")
	r.onLypa(localtest.Beta, 1001, `transfer op="request"`, lypaCode)
}

var messageID = regexp.MustCompile(`<msgQ [^>]*id="([^"]+)"`)

// polled empties a registrar's poll queue, and returns its messages as one text.
func (r running) polled(by names.Registrar) (all string) {
	r.t.Helper()
	for {
		message := r.epp(by, 0, `<poll op="req"/>`)
		id := messageID.FindStringSubmatch(message)
		if id == nil {
			return all
		}
		all += message
		r.epp(by, 1000, `<poll op="ack" msgID="`+id[1]+`"/>`)
	}
}

// submit mails a request of Alpha's about lypa, and does not wait for its result.
func (r running) submit(op, fields string) localtest.Request {
	r.t.Helper()
	req := r.Request(localtest.Alpha, op+" "+lypa, "domain: "+lypa+"\n"+fields)
	r.Must(smtp.SendMail(r.At.SMTP, nil, req.From, []string{localtest.Robot}, req.Bytes()))
	return req
}

func (r running) lypa() model.Domain {
	r.t.Helper()
	return asJSON[model.Domain](r.shell, "domain show "+lypa)
}

// advanceTo moves the clock, and takes no step.
func (r running) advanceTo(at time.Time) {
	r.t.Helper()
	r.Must(r.AdvanceClock(r.t.Context(), localtest.Operator, at))
}

func (r running) spent(by names.Registrar, want model.Money) {
	r.t.Helper()
	if got := localtest.Funds - r.Money(by); got != want {
		r.t.Errorf("%s has spent %s, want %s", by, got, want)
	}
}
