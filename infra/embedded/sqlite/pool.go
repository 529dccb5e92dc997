package sqlite

import (
	"context"
	"errors"
	"sync"
)

var errClosed = errors.New("the store is closed")

// pool lends connections, which it opens when they are first needed.
type pool struct {
	uri string
	// extra is added to uri. It changes only during a pause.
	extra string
	// turns holds a token for each borrower.
	turns chan struct{}

	mu sync.Mutex
	// idle is a stack, because the connection that was used last has the warmest caches.
	idle   []*conn
	closed bool
}

func newPool(uri string, size int) *pool { return &pool{uri: uri, turns: make(chan struct{}, size)} }

// use calls do with a connection. Cancellation counts only until one is free:
// after that, finishing is quick and leaves the outcome known.
func (p *pool) use(ctx context.Context, do func(*conn) error) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case p.turns <- struct{}{}:
		return p.useTurn(do)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// useTurn is use for a caller that has put its token into turns.
func (p *pool) useTurn(do func(*conn) error) error {
	defer func() { <-p.turns }()
	c, err := p.take()
	if err != nil {
		return err
	}
	returned := false
	defer func() {
		if !returned {
			// A panic can leave a query open, whose snapshot every later read would see.
			_ = c.close()
			return
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		p.idle = append(p.idle, c)
	}()
	err = do(c)
	returned = true
	return err
}

func (p *pool) take() (*conn, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return nil, errClosed
	}
	if len(p.idle) == 0 {
		return connect(p.uri + p.extra)
	}
	c := p.idle[len(p.idle)-1]
	p.idle = p.idle[:len(p.idle)-1]
	return c, nil
}

// pause waits for the borrowers and closes their connections. Later ones wait for resume.
func (p *pool) pause() (resume func(), err error) {
	for range cap(p.turns) {
		p.turns <- struct{}{}
	}
	for _, c := range p.idle {
		err = errors.Join(err, c.close())
	}
	p.idle = nil
	return func() {
		for range cap(p.turns) {
			<-p.turns
		}
	}, err
}

// close waits for the borrowers, and turns later ones away.
func (p *pool) close() error {
	p.mu.Lock()
	already := p.closed
	p.closed = true
	p.mu.Unlock()
	if already {
		return nil
	}
	resume, err := p.pause()
	resume()
	return err
}
