package autodbm_test

import (
	"strings"
	"testing"

	"dpnic/core/store"
	"dpnic/infra/testing/fixture"
)

func TestNoSecretLeavesButTheAuthCodeInItsTask(t *testing.T) {
	g := newFixture(t)
	code := string(fixture.Code)
	add := func() mail { return g.request(alpha, "ADD lypa.dp.ua", lypaFields+codeLine) }
	const flowed = "text/plain; format=flowed"
	var shown strings.Builder
	for _, m := range []mail{
		add(),
		g.request(alpha, "MODIFY lypa.dp.ua", lypaFields+codeLine),
		g.request(alpha, "RENEW lypa.dp.ua", lypaLine+codeLine),
		g.request(beta, "INFO lypa.dp.ua", lypaLine+codeLine),
		g.request(beta, "INFO lypa.dp.ua", lypaLine+"auth: "+code+"x\n"),
		g.request(beta, "TRANSFER lypa.dp.ua", lypaLine+codeLine),
		g.request(alpha, "ADD olha", olhaFields+codeLine),
		g.request(alpha, "INFO olha", "contact: olha\n"),
		g.request(alpha, "MODIFY olha", olhaFields+"address: Dnipro "+passwordLine),
		add().replacing("password:", "pasword:").replacing("auth:", "auht:"),
		add().replacing("password:", "password").replacing("auth: ", "auth:\n"),
		add().replacing("\npassword", " password").replacing("\nauth", "auth"),
		add().replacing("\npassword", " pasword").replacing("\nauth:", " auth"),
		add().replacing("\npassword:", " \npassword").with("Content-Type", flowed),
		add().replacing("auth: "+code, "auth:\n"+code+":x"),
		add().replacing(code, code+" !"),
		add().replacing("admin-c: alpha", "nserver: "+fixture.Password),
		add().replacing(fixture.Password, fixture.Password+"\npassword: x"+fixture.Password),
		add().replacing(fixture.Password, fixture.Password+"x"),
		add().with("Subject", "[dp.alpha] ADD lypa.dp.ua "+fixture.Password),
		add().with("X-Note", "one\r\npassword "+fixture.Password),
	} {
		g.Must(g.robot.Receive(t.Context(), m.delivery()))
		for key, it := range g.Snapshot() {
			row := key.Part + key.Sort + string(it.Data)
			if key.Part == store.TasksPart(store.Inbox) || key.Family() == store.Domains || key.Family() == store.Contacts {
				row = strings.ReplaceAll(row, code, "")
			}
			shown.WriteString(row + "\n")
		}
		letters := g.work()
		if len(letters) == 0 {
			t.Errorf("no reply to:\n%s", m.body)
		}
		shown.WriteString(show(letters))
	}
	for line := range strings.Lines(strings.ToLower(shown.String() + g.log.String())) {
		if strings.Contains(line, strings.ToLower(fixture.Password)) || strings.Contains(line, code) {
			t.Errorf("a secret in: %s", line)
		}
	}
}
