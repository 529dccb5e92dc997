package config

import (
	"regexp"
	"time"

	"dpnic/core/frontend/epp"
	"dpnic/infra/server/eppd"
)

// EPP holds how the EPP server greets, and its limits.
type EPP struct {
	ServerID string
	Greeting epp.Dialect
	Limits   eppd.Limits
}

type eppTable struct {
	ServerID             string `toml:"server_id"`
	Greeting             string `toml:"greeting"`
	HandshakeSeconds     int    `toml:"handshake_seconds"`
	LoginSeconds         int    `toml:"login_seconds"`
	FrameSeconds         int    `toml:"frame_seconds"`
	IdleSeconds          int    `toml:"idle_seconds"`
	MaxConnections       int    `toml:"max_connections"`
	MaxWaiting           int    `toml:"max_waiting"`
	MaxWaitingPerAddress int    `toml:"max_waiting_per_address"`
}

func defaultEPP() eppTable {
	l := eppd.DefaultLimits()
	return eppTable{
		ServerID: "dpnic", Greeting: "ietf",
		HandshakeSeconds: int(l.Handshake.Seconds()), LoginSeconds: int(l.Login.Seconds()),
		FrameSeconds: int(l.Frame.Seconds()), IdleSeconds: int(l.Idle.Seconds()),
		MaxConnections: l.MaxConnections, MaxWaiting: l.MaxWaiting, MaxWaitingPerAddress: l.MaxWaitingPerAddress,
	}
}

// The length is that of sIDType (RFC 5730 §4.1).
var serverIDForm = regexp.MustCompile(`^[\pL\pN\pP\pS ]{3,64}$`)

func (t eppTable) check(problems *Problems) EPP {
	seconds := func(key string, n, most int) time.Duration {
		return time.Duration(within(problems, key, n, most)) * time.Second
	}
	if !serverIDForm.MatchString(t.ServerID) {
		problems.add("epp.server_id", "%.80q cannot name the server; write 3 to 64 printable characters", t.ServerID)
	}
	return EPP{
		ServerID: t.ServerID,
		Greeting: parsed(problems, "epp.greeting", t.Greeting, epp.ParseDialect),
		Limits: eppd.Limits{
			Handshake:            seconds("epp.handshake_seconds", t.HandshakeSeconds, 600),
			Login:                seconds("epp.login_seconds", t.LoginSeconds, 600),
			Frame:                seconds("epp.frame_seconds", t.FrameSeconds, 600),
			Idle:                 seconds("epp.idle_seconds", t.IdleSeconds, 86_400),
			MaxConnections:       within(problems, "epp.max_connections", t.MaxConnections, 100_000),
			MaxWaiting:           within(problems, "epp.max_waiting", t.MaxWaiting, 100_000),
			MaxWaitingPerAddress: within(problems, "epp.max_waiting_per_address", t.MaxWaitingPerAddress, 100_000),
		},
	}
}
