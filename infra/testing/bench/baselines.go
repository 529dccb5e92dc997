package main

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"dpnic/core/model"
	"dpnic/core/store"
	"dpnic/infra/embedded/local"
)

// fixedReplyVariable turns this program into a server of the reply that it holds.
const fixedReplyVariable = "DPNIC_BENCH_FIXED_REPLY"

// serveFixed prints its address, and answers there until its standard input ends.
func serveFixed(reply string) error {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		_ = l.Close()
	}()
	fmt.Println(l.Addr())
	for data := []byte(reply); ; {
		conn, err := l.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil
		}
		if err != nil {
			return err
		}
		go func() {
			// Closing on an unread query would reset the connection. The client reports any failure.
			var query [256]byte
			_, _ = conn.Read(query[:])
			_, _ = conn.Write(data)
			_ = conn.Close()
		}()
	}
}

// startFixed runs serveFixed in a process of its own, as the real server has.
func startFixed(ctx context.Context, reply []byte) (address string, stop func(), err error) {
	self, err := os.Executable()
	if err != nil || len(reply) == 0 {
		return "", nil, errors.Join(errors.New("cannot start a server of a fixed reply"), err)
	}
	cmd := exec.CommandContext(ctx, self)
	cmd.Env, cmd.Stderr = append(os.Environ(), fixedReplyVariable+"="+string(reply)), os.Stderr
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		return "", nil, err
	}
	stop = func() { _, _ = in.Close(), cmd.Wait() }
	if address, err = bufio.NewReader(out).ReadString('\n'); err != nil {
		stop()
	}
	return strings.TrimSpace(address), stop, err
}

// bare is SQLite with the store's driver, log and sync, and the cheapest table: no index, and rows that only append.
type bare struct {
	db     *sql.DB
	insert *sql.Stmt
}

var bareRow = strings.Repeat("x", 250)

func openBare(dir string) (b bare, err error) {
	uri := url.URL{Scheme: "file", Path: filepath.Join(dir, "bare.db"), RawQuery: "_synchronous=FULL&_txlock=immediate"}
	if b.db, err = sql.Open("sqlite", uri.String()); err != nil {
		return b, err
	}
	b.db.SetMaxOpenConns(1)
	if _, err = b.db.Exec("PRAGMA journal_mode = WAL; CREATE TABLE IF NOT EXISTS bare (id INTEGER PRIMARY KEY, data TEXT)"); err == nil {
		b.insert, err = b.db.Prepare("INSERT INTO bare (data) VALUES (?)")
	}
	if err != nil {
		return b, errors.Join(err, b.db.Close())
	}
	return b, nil
}

func (b bare) commit() error {
	tx, err := b.db.Begin()
	if err != nil {
		return err
	}
	insert := tx.Stmt(b.insert)
	for range 8 {
		if _, err := insert.Exec(bareRow); err != nil {
			return errors.Join(err, tx.Rollback())
		}
	}
	return tx.Commit()
}

// scanAndDecode is the least that a zone's builder must do. It counts the domains.
func (s dataset) scanAndDecode(ctx context.Context) (domains int, err error) {
	err = within(ctx, s.dir, func(r *local.Registry) error {
		for it, err := range r.Store.Scan(ctx, store.Names) {
			if err == nil && it.Key.Family() == store.Domains {
				domains++
				_, err = store.Decode[model.Domain](it)
			} else if err == nil {
				_, err = store.Decode[model.Host](it)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	return domains, err
}
