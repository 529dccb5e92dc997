package eppd

import (
	"container/list"
	"errors"
	"net"
	"net/netip"
	"sync"

	"dpnic/core/model"
	"dpnic/infra/server/listener"
)

var (
	errLobbyFull   = errors.New("too many connections have not logged in")
	errAddressFull = errors.New("too many connections from this address have not logged in")
)

// lobby counts the connections that have not logged in.
type lobby struct {
	limits Limits

	mu        sync.Mutex
	total     int
	byClient  map[netip.Prefix]int
	strangers list.List // of the *place that the door has not admitted, oldest first
}

type place struct {
	lobby    *lobby
	conn     net.Conn
	client   netip.Prefix
	stranger *list.Element
	left     bool
}

func newLobby(limits Limits) *lobby { return &lobby{limits: limits, byClient: map[netip.Prefix]int{}} }

// enter makes room in a full lobby by dropping its oldest stranger, so that
// silent connections cannot keep a registrar out.
func (l *lobby) enter(conn net.Conn) (*place, error) {
	address := listener.AddressOf(conn)
	p := &place{lobby: l, conn: conn, client: model.ClientNetwork(address)}
	l.mu.Lock()
	defer l.mu.Unlock()
	if !address.IsLoopback() && l.byClient[p.client] >= l.limits.MaxWaitingPerAddress {
		return nil, errAddressFull
	}
	if l.total >= l.limits.MaxWaiting {
		if l.strangers.Len() == 0 {
			return nil, errLobbyFull
		}
		oldest := l.strangers.Front().Value.(*place)
		l.remove(oldest)
		_ = oldest.conn.Close() // Its own goroutine sees that.
	}
	l.total++
	l.byClient[p.client]++
	p.stranger = l.strangers.PushBack(p)
	return p, nil
}

func (l *lobby) remove(p *place) {
	if p.left {
		return
	}
	p.left = true
	l.strangers.Remove(p.stranger)
	l.total--
	if l.byClient[p.client]--; l.byClient[p.client] == 0 {
		delete(l.byClient, p.client)
	}
}

// admitted keeps the place from being given to a newcomer.
func (p *place) admitted() {
	p.lobby.mu.Lock()
	defer p.lobby.mu.Unlock()
	p.lobby.strangers.Remove(p.stranger)
}

// leave frees the place. Leaving again does nothing.
func (p *place) leave() {
	p.lobby.mu.Lock()
	defer p.lobby.mu.Unlock()
	p.lobby.remove(p)
}
