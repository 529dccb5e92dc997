//go:build outside

package release_test

import (
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"net/smtp"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"dpnic/core/model/names"
	"dpnic/infra/eppclient"
	"dpnic/infra/testing/process"
)

const (
	alpha names.Registrar = "dp.alpha"
	beta  names.Registrar = "dp.beta"

	// patience only ends a wait that hangs.
	patience = 2 * time.Minute
)

// site is one build at work on one data folder.
type site struct {
	*testing.T
	binary process.Binary
	dir    string

	server   *process.Server
	sessions map[names.Registrar]*eppclient.Client
}

// run splits a command line at spaces, and adds more as they are.
func (s *site) run(line string, more ...string) string {
	s.Helper()
	out, err := s.binary.Run(s.Context(), s.dir, append(strings.Fields(line), more...)...)
	must(s.T, err)
	return string(out)
}

func (s *site) serve(flags ...string) {
	s.Helper()
	server, err := s.binary.Serve(s.Context(), s.dir, flags...)
	must(s.T, err)
	s.Cleanup(server.Kill)
	s.server, s.sessions = server, map[names.Registrar]*eppclient.Client{}
}

func (s *site) stop() {
	s.Helper()
	for _, c := range s.sessions {
		must(s.T, c.LogOut())
		_ = c.Close()
	}
	must(s.T, s.server.Stop())
	if log := s.server.Log(); strings.Contains(log, "level=ERROR") {
		s.Errorf("the server logged an error:\n%s", log)
	}
}

// has asserts that text matches each pattern.
func (s *site) has(text string, patterns ...string) {
	s.Helper()
	for _, pattern := range patterns {
		s.find(text, pattern)
	}
}

// find returns a pattern's last group.
func (s *site) find(text, pattern string) string {
	s.Helper()
	m := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if m == nil {
		s.Fatalf("no %q in:\n%s", pattern, text)
	}
	return m[len(m)-1]
}

func (s *site) whois(query string) string {
	s.Helper()
	conn, err := net.Dial("tcp", s.server.At.WHOIS)
	must(s.T, err)
	defer func() { _ = conn.Close() }()
	_, err = io.WriteString(conn, query+"\r\n")
	must(s.T, err)
	answer, err := io.ReadAll(conn)
	must(s.T, err)
	return string(answer)
}

// epp sends the inside of a <command>, and returns the reply, which must be a success.
func (s *site) epp(by names.Registrar, command string) string {
	s.Helper()
	if s.sessions[by] == nil {
		password, config, err := s.server.Credentials(by)
		must(s.T, err)
		s.sessions[by], err = eppclient.Dial(s.Context(), s.server.At.EPP, config)
		must(s.T, err)
		must(s.T, s.sessions[by].LogIn(by, password))
	}
	reply, err := s.sessions[by].Send([]byte(`<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><command>` + command + `</command></epp>`))
	must(s.T, err)
	if reply.Err() != nil {
		s.Fatalf("%s\ngave %s", command, reply.Body)
	}
	return string(reply.Body)
}

// object returns an EPP command. Its verb may have attributes.
func object(kind, verb, inside string) string {
	name, _, _ := strings.Cut(verb, " ")
	return fmt.Sprintf(`<%s><%s xmlns="urn:ietf:params:xml:ns:%s-1.0">%s</%[2]s></%[2]s>`, verb, name, kind, inside)
}

func domain(verb, label, rest string) string {
	return object("domain", verb, "<name>"+label+".dp.ua</name>"+rest)
}

// request is a mail to the robot.
type request struct{ id, text string }

func (s *site) request(by names.Registrar, title, fields string) request {
	s.Helper()
	password, _, err := s.server.Credentials(by)
	must(s.T, err)
	id := "<" + rand.Text() + "@desk.example>"
	return request{id, fmt.Sprintf("From: noc@desk.example\nTo: auto-dbm@dp.ua\nSubject: [%s] %s\nMessage-ID: %s\n\n%smnt-by: %[1]s\npassword: %[5]s\nsource: DPNIC\n",
		by, title, id, fields, password)}
}

func (s *site) send(r request) {
	s.Helper()
	must(s.T, smtp.SendMail(s.server.At.SMTP, nil, "noc@desk.example", []string{"auto-dbm@dp.ua"}, []byte(r.text)))
}

// await waits for a reply whose subject begins with a text.
func (s *site) await(r request, subject string) {
	s.Helper()
	var replies string
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		files, err := filepath.Glob(filepath.Join(s.dir, "mail", "*.eml"))
		must(s.T, err)
		replies = ""
		for _, file := range files {
			letter, err := os.ReadFile(file)
			must(s.T, err)
			if strings.Contains(string(letter), "In-Reply-To: "+r.id) {
				replies += string(letter)
			}
		}
		if strings.Contains(replies, "Subject: [DPNIC] "+subject) {
			return
		}
	}
	s.Fatalf("no %q among the replies:\n%s", subject, replies)
}

func (s *site) mail(by names.Registrar, title, fields, subject string) request {
	s.Helper()
	r := s.request(by, title, fields)
	s.send(r)
	s.await(r, subject)
	return r
}
