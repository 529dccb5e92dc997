package legacy_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"dpnic/core/migrate/legacy"
	"dpnic/core/policy"
	"dpnic/infra/testing/fixture"
)

// repeated is a file that is made as it is read: a head, and then a form for each number below n.
type repeated struct {
	rest, form string
	next, n    int
	// atEnd, unless nil, is called when all has been read.
	atEnd func()
}

func (r *repeated) Read(p []byte) (int, error) {
	if r.rest == "" && r.next < r.n {
		r.rest = strings.ReplaceAll(r.form, "#", fmt.Sprint(r.next))
		r.next++
	}
	if r.rest == "" {
		if r.atEnd != nil {
			r.atEnd()
			r.atEnd = nil
		}
		return 0, io.EOF
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

func liveBytes() float64 {
	runtime.GC()
	runtime.GC() // The second empties the pools.
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc)
}

func begin(b *fixture.Fixture) *legacy.Import {
	im, err := legacy.New(b.Registry, b.Store, legacy.Options{})
	b.Must(err)
	b.T.Cleanup(im.Close)
	return im
}

func TestOnlyNamesAreHeldInMemory(t *testing.T) {
	const small, large, most = 200, 1200, 150 // bytes for a domain and its contact
	b := fixture.New(t, policy.DPUA)
	for format, file := range map[string]repeated{
		"dump": {form: "domain: name#.dp.ua\nowner: cc#\nnserver: ns1.example.net\nmnt-by: dp.alpha\ncreated: 2015-03-24\nexpires: 2028-03-24\n\n" +
			"contact: cc#\nperson: Олена Гнатюк\naddress: вул. Садова, #\ne-mail: cc#@example.com\nmnt-by: dp.alpha\n\n"},
		"CSV": {
			rest: "domain,owner,ns,created,expires,contact,person,address,e-mail,mnt-by\n",
			form: "name#.dp.ua,cc#,ns1.example.net,2015-03-24,2028-03-24,,,,,dp.alpha\n,,,,,cc#,Олена Гнатюк,Садова #,cc#@example.com,dp.alpha\n",
		},
	} {
		held := func(n int) (decoding, checked float64) {
			file := file
			im, err := legacy.New(b.Registry, b.Store, legacy.Options{})
			b.Must(err)
			before := liveBytes()
			file.n, file.atEnd = n, func() { decoding = liveBytes() - before }
			b.Must(im.Read(t.Context(), format, &file))
			report, err := im.Check(t.Context())
			b.Must(err)
			same(t, []int{report.Domains, report.Contacts, report.Errors}, []int{n, n, 0})
			checked = liveBytes()
			im.Close() // After this last use, all that it holds is garbage.
			return decoding, checked - liveBytes()
		}
		decodingFew, checkedFew := held(small)
		decodingMany, checkedMany := held(large)
		decoding, checked := (decodingMany-decodingFew)/(large-small), (checkedMany-checkedFew)/(large-small)
		if t.Logf("%s: %.0f bytes a domain while decoding, and %.0f after the check", format, decoding, checked); decoding > most/5 || checked > most {
			t.Errorf("the limits are %d and %d", most/5, most)
		}
	}
}

func TestAnOpenQuoteDoesNotTakeInTheRestOfTheFile(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	const head, row = "contact,person,e-mail,mnt-by\n", "ivan,Ivan,ivan@example.com,dp.alpha\n"
	blanks := strings.Repeat("\n", legacy.MaxRowBytes+10_000)
	_, report := check(b, b.Store, legacy.Options{}, head+blanks+`petro,Petro "P",petro@example.com,dp.alpha`+"\n\"x"+strings.Repeat(row, legacy.MaxRowBytes/20))
	same(t, report.Contacts, 1)
	same(t, report.Problems, []legacy.Problem{{
		Place: legacy.Place{File: "1", Line: len(blanks) + 3}, Severity: legacy.Error,
		Detail: "the row is longer than 1 MB, and the rest of the file is not read; is a quote missing?",
	}})
}

func TestAFileIsReadAlikeInAnyPieces(t *testing.T) {
	b, text := fixture.New(t, policy.DPUA), sample(t, "whois.txt")
	_, want := check(b, b.Store, legacy.Options{}, text)
	read := func(o legacy.Options, r io.Reader) legacy.Report {
		im, err := legacy.New(b.Registry, b.Store, o)
		b.Must(err)
		defer im.Close()
		b.Must(im.Read(t.Context(), "1", iotest.OneByteReader(r)))
		report, err := im.Check(t.Context())
		b.Must(err)
		return report
	}
	for _, end := range []string{"\r", "\r\n", "\r\r\n"} {
		same(t, read(legacy.Options{}, strings.NewReader("\ufeff"+strings.ReplaceAll(text, "\n", end)+"\x1a")), want)
	}
	for want, report := range map[string]legacy.Report{
		"is in UTF-8, not koi8-u": read(legacy.Options{Charset: "koi8-u"}, strings.NewReader(text)),
		"cannot be read: cut":     read(legacy.Options{}, io.MultiReader(strings.NewReader(text), iotest.ErrReader(errors.New("cut")))),
		"is not valid UTF-8":      read(legacy.Options{}, strings.NewReader(text+"\xd0")),
	} {
		if report.Errors != 1 || report.Domains != 0 || !strings.Contains(report.Problems[0].Detail, want) {
			t.Errorf("no %q in %+v", want, report)
		}
	}
}

func TestScratchFilesHaveNoNameAndAnInterruptionStopsTheWork(t *testing.T) {
	b, dir := fixture.New(t, policy.DPUA), t.TempDir()
	t.Setenv("TMPDIR", dir)
	ctx, interrupt := context.WithCancel(t.Context())
	err := begin(b).Read(ctx, "1", &repeated{rest: sample(t, "whois.txt"), atEnd: func() {
		files, err := os.ReadDir(dir)
		b.Must(err)
		same(t, len(files), 0)
		interrupt()
	}})
	if !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	t.Setenv("TMPDIR", filepath.Join(dir, "missing"))
	if _, err := legacy.New(b.Registry, b.Store, legacy.Options{}); err == nil || !strings.Contains(err.Error(), "set TMPDIR") {
		t.Error(err)
	}
}

func TestALostScratchFileNeverPassesForTheEndOfTheObjects(t *testing.T) {
	b, text := fixture.New(t, policy.DPUA), sample(t, "whois.txt")
	im := begin(b)
	b.Must(im.Read(t.Context(), "1", strings.NewReader(text)))
	im.LoseScratch()
	if _, err := im.Check(t.Context()); !errors.Is(err, os.ErrClosed) {
		t.Errorf("the check: %v", err)
	}
	im, _ = check(b, b.Store, legacy.Options{}, text)
	im.LoseScratch()
	if err := im.Load(t.Context(), fixture.Operator, nil); !errors.Is(err, os.ErrClosed) {
		t.Errorf("the load: %v", err)
	}
	load(b, text)
}

// An unfinished import is known by its digest, so another version must arrive at the same.
func TestTheDigestIsFixed(t *testing.T) {
	b := fixture.New(t, policy.DPUA)
	_, report := check(b, b.Store, legacy.Options{}, sample(t, "domains.csv"), sample(t, "whois.txt"), sample(t, "registrars.csv"))
	same(t, report.Digest, "58299015a002f6268731d804bf31723e")
}
