package sqlite

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"dpnic/core/model/names"
	"dpnic/core/store"
)

const benchDomains = 20_000

func benchDomain(i int) names.Domain {
	return names.Domain(fmt.Sprintf("name-%x.dp.ua", uint32(i)*2654435761))
}

// registration has the rows and conditions of a domain's creation.
func registration(i int) []store.Write {
	name, stamp := benchDomain(i), store.Stamp(i).String()
	insert := func(key store.Key, size int) store.Write {
		body := &store.Body{Version: store.NewVersion(), Data: bytes.Repeat([]byte("1"), size)}
		return store.Write{Key: key, If: store.Condition{Absent: true}, Body: body}
	}
	domain, receipt := insert(store.DomainKey(name), 500), insert(store.ReceiptKey(fmt.Sprint(rand.Int())), 40)
	domain.Body.Owner, domain.Body.Due = store.IndexKey{Part: "owner", Sort: string(name)}, store.DueKey(domain.Key, time.Unix(int64(i), 0))
	receipt.Body.Expires = time.Unix(int64(i), 0)
	return []store.Write{
		domain, receipt,
		insert(store.LinkKey("H1-DP", name), 20), insert(store.LinkKey("H2-DP", name), 20),
		insert(store.Key{Table: store.Records, Part: store.LedgerPart("dp.alpha"), Sort: stamp}, 150),
		insert(store.Key{Table: store.Records, Part: store.HistoryPart("domain", string(name)), Sort: stamp}, 400),
		{Key: store.AccountKey("dp.alpha"), If: store.Condition{Exists: true}, Add: 1},
		{Key: store.RegistrarKey("dp.alpha"), If: store.Condition{Exists: true}, Add: 1},
	}
}

func benchStore(b *testing.B) *Store {
	b.Helper()
	path := tempPath(b)
	body := &store.Body{Version: 1, Data: []byte("1")}
	writes := []store.Write{{Key: store.AccountKey("dp.alpha"), Body: body}, {Key: store.RegistrarKey("dp.alpha"), Body: body}}
	for i := range benchDomains {
		writes = append(writes, registration(i)[0])
	}
	// An import leaves a larger cache and a longer log than a server has.
	s := mustOpen(b, path)
	check(b, errors.Join(s.CommitBulk(b.Context(), writes...), s.Close()))
	return mustOpen(b, path)
}

// BenchmarkGet reads what a check of one name does. Every other name is taken.
func BenchmarkGet(b *testing.B) {
	s := benchStore(b)
	for b.Loop() {
		i := rand.N(2 * benchDomains)
		name := benchDomain(i)
		items, err := s.Get(b.Context(), store.DomainKey(name), store.StopKey(name), store.MaintenanceKey, store.RegistrarKey("dp.alpha"))
		if err != nil || items[0].Exists() != (i < benchDomains) {
			b.Fatal(items, err)
		}
	}
}

func BenchmarkScan(b *testing.B) {
	s := benchStore(b)
	for b.Loop() {
		if all, err := store.Collect(s.Scan(b.Context(), store.Names)); err != nil || len(all) != benchDomains {
			b.Fatal(len(all), err)
		}
	}
}

// BenchmarkCommit reads and durably commits what a registration does.
func BenchmarkCommit(b *testing.B) {
	for _, writers := range []int{1, 32} {
		b.Run(fmt.Sprint(writers), func(b *testing.B) {
			s, failures := benchStore(b), make(chan error, writers)
			var taken atomic.Int64
			b.ResetTimer()
			for range writers {
				go func() {
					var err error
					for i := int(taken.Add(1)); i <= b.N && err == nil; i = int(taken.Add(1)) {
						writes := registration(benchDomains + i)
						if _, err = s.Get(b.Context(), writes[0].Key, writes[6].Key, writes[7].Key, store.MaintenanceKey); err == nil {
							err = s.Commit(b.Context(), writes...)
						}
					}
					failures <- err
				}()
			}
			for range writers {
				if err := <-failures; err != nil {
					b.Error(err)
				}
			}
		})
	}
}
