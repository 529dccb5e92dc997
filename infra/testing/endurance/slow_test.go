//go:build outside && linux

package endurance_test

import (
	"crypto/tls"
	"encoding/binary"
	"errors"
	"os"
	"strings"
	"testing"
	"time"
)

// header announces a frame whose document has n bytes.
func header(n int) string { return string(binary.BigEndian.AppendUint32(nil, uint32(n+4))) }

// serveDuring runs proper clients, one after another, for as long as the crowd lasts.
func (r *serverFixture) serveDuring(c *crowd) {
	r.Helper()
	gone := make(chan struct{})
	go func() { c.Wait(); close(gone) }()
	defer func() { <-gone }()
	for {
		if err := r.servesAll(); err != nil {
			r.Errorf("a proper client: %v", err)
			return
		}
		select {
		case <-gone:
			return
		case <-time.After(500 * time.Millisecond):
		}
	}
}

// The deadlines are no shorter than a proper client needs on a busy machine.
func TestSlowClientsAreCutOffAndStarveNobody(t *testing.T) {
	r := start(t, "handshake_seconds = 15", "login_seconds = 15", "frame_seconds = 5", "idle_seconds = 20", "timeout_seconds = 10")
	idle := r.session(beta)
	c := &crowd{t: t}
	c.add("EPP, silent", 50, gets(r.At.EPP, silence, `^$`))
	c.add("EPP, slow handshake", 50, gets(r.At.EPP, drips("\x16\x03\x01\x10\x00"), `^$`))
	c.add("EPP, no login", 10, r.getsByEPP(silence, `(?s)"2500".*no login came`))
	c.add("EPP, slow frame", 10, r.getsByEPP(drips(header(5000)), `(?s)"2500".*rest of the frame`))
	c.add("EPP, never reads", 1, r.deafEPP)
	c.add("WHOIS, silent", 50, gets(r.At.WHOIS, silence, `Incorrect input`))
	c.add("WHOIS, slow", 50, gets(r.At.WHOIS, drips(""), `Incorrect input`))
	// The web's deadlines are fixed, at 10 and 30 seconds.
	c.add("HTTP, silent", 50, gets(r.httpAddress(), silence, `^$`))
	c.add("HTTP, slow headers", 50, gets(r.httpAddress(), drips("GET / HTTP/1.1\r\nHost: localhost\r\nX: "), `^$|^HTTP/1.1 4`))
	c.add("HTTP, slow body", 50, gets(r.httpAddress(), drips(post+"Content-Length: 5000\r\n\r\nname="), `^$|^HTTP/1.1 4`))
	c.add("HTTP, idle", 50, gets(r.httpAddress(), says("GET /robots.txt HTTP/1.1\r\nHost: localhost\r\n\r\n"), `^HTTP/1.1 200`))
	r.serveDuring(c)

	if reply, err := idle.Send([]byte(hello)); err == nil {
		r.must(want(`(?s)"2500".*idle`, string(reply.Body), nil))
	}
	for range 3 { // Its session slot is free.
		r.session(beta)
	}
}

// deafEPP sends commands and reads no reply, until the server hangs up.
func (r *serverFixture) deafEPP() error {
	_, config, err := r.Credentials(alpha)
	if err != nil {
		return err
	}
	conn, err := dial(r.At.EPP)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	secure, frames := tls.Client(conn, config), []byte(strings.Repeat(header(len(hello))+hello, 100))
	if err := secure.Handshake(); err != nil {
		return err
	}
	for err == nil {
		_, err = secure.Write(frames)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return err
	}
	return nil
}

// SMTP's deadlines are fixed at minutes, so what protects a proper client is that slow ones give way.
func TestSlowMailClientsGiveWay(t *testing.T) {
	r := start(t)
	c := &crowd{t: t}
	scripts := []script{silence, drips("EHLO "), drips(envelope + toRobot + "DATA\r\n")}
	for i, conn := range r.occupy(r.At.SMTP, 100) {
		c.add("a slow client", 1, func() error {
			heard, err := hear(conn, scripts[i%len(scripts)])
			return want(`(?m)^421 `, heard, err)
		})
	}
	r.must(eventually(func() error { return r.mail(r.add(newName())) }))
	// Newcomers that stay take the places of all the rest.
	gone := make(chan struct{})
	go func() { c.Wait(); close(gone) }()
	for {
		select {
		case <-gone:
			return
		case <-time.After(10 * time.Millisecond):
			r.occupy(r.At.SMTP, 1)
		}
	}
}
