// Package legacy brings in an older registry's objects, from WHOIS-style dumps
// and CSV. An Import reads every file, checks the objects against each other
// and the store, and only then, if it has found no error, writes them.
package legacy

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"time"

	"dpnic/core/model"
	"dpnic/core/model/names"
	"dpnic/core/registry"
	"dpnic/core/store"
)

// Limits of the input.
const (
	MaxFileBytes = 512 << 20
	MaxLineBytes = 64 << 10
	MaxFields    = 500 // of one object
	// MaxProblems is how many errors, and how many warnings, a report lists.
	MaxProblems = 100_000
)

// Options say what the files cannot.
type Options struct {
	// Charset is that of files without a byte-order mark. Empty means UTF-8.
	Charset string
	// Charsets overrides Charset for some files, by name.
	Charsets  map[string]string
	DateOrder DateOrder
	// Location is that of times without an offset. Nil means Kyiv.
	Location *time.Location
	// Fields maps the files' names of fields to ours, or to Drop.
	Fields map[string]string
}

// Drop, in Options.Fields, leaves a field out.
const Drop = "-"

// Place is a line of a file. Line 0 is the file as a whole.
type Place struct {
	File string `json:"file"`
	Line int    `json:"line"`
}

func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Severity says whether a problem stops the import.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Problem is something that the operator must correct, or should know.
type Problem struct {
	Place
	Severity Severity `json:"severity"`
	Detail   string   `json:"detail"`
}

// Report says what the files hold.
type Report struct {
	Registrars int         `json:"registrars"`
	Contacts   int         `json:"contacts"`
	Hosts      int         `json:"hosts"`
	Domains    int         `json:"domains"`
	Balances   model.Money `json:"balances"`
	// Digest is of the objects, whatever the files' format and order.
	Digest   string    `json:"digest"`
	Errors   int       `json:"errors"`
	Warnings int       `json:"warnings"`
	Problems []Problem `json:"problems"`
}

// entry is an object as the files give it.
type entry[T any] struct {
	Value T
	// Notes are what the object has no field for. They go into its history.
	Notes []string
	at    Place
	// implied marks a host whose registrar is that of its first domain.
	implied bool
}

type account struct {
	model.Registrar
	Balance model.Money
}

type delegation struct {
	model.Domain
	Servers []names.Host
}

// Import is one run: Read each file, then Check, then Load.
type Import struct {
	registry *registry.Registry
	store    store.Store
	options  Options
	now      time.Time

	registrars map[names.Registrar]*entry[account]
	contacts   map[names.Handle]*entry[model.Contact]
	hosts      map[names.Host]*entry[model.Host]
	domains    map[names.Domain]*entry[delegation]
	// glue holds the addresses given anywhere for each host.
	glue map[names.Host]*entry[model.NameServer]

	spelt map[string]key

	report Report
	// unread says that a whole file was refused. What the others refer to may be in it.
	unread bool
	// reported keeps a fault of a whole column from being listed for each row.
	reported map[[2]string]bool

	checked  bool
	start    start
	resumed  bool
	lastROID int64
	// owed are the registrars that exist already and lack their opening balance.
	owed []names.Registrar
}

// New begins an import.
func New(r *registry.Registry, s store.Store, o Options) (*Import, error) {
	if err := o.normalize(); err != nil {
		return nil, err
	}
	return &Import{
		registry: r, store: s, options: o, now: r.Clock().Now().UTC().Truncate(time.Second),
		registrars: map[names.Registrar]*entry[account]{}, contacts: map[names.Handle]*entry[model.Contact]{},
		hosts: map[names.Host]*entry[model.Host]{}, domains: map[names.Domain]*entry[delegation]{},
		glue: map[names.Host]*entry[model.NameServer]{}, reported: map[[2]string]bool{}, spelt: map[string]key{},
		report: Report{Problems: []Problem{}},
	}, nil
}

// Read takes in one file, of either format. What is wrong with it goes into the report.
func (im *Import) Read(name string, r io.Reader) {
	text, ok := im.decode(name, r)
	if !ok {
		im.unread = true
		return
	}
	objects, errors := 0, im.report.Errors
	take := func(at Place, fields []field) {
		objects++
		im.readObject(at, fields)
	}
	if h, ok := im.findHeader(text); ok {
		im.readTable(name, text, h, take)
	} else {
		im.readDump(name, text, take)
	}
	if objects == 0 && im.report.Errors == errors {
		im.errorf(Place{File: name}, "the file holds no object; check the export, or leave the file out")
	}
}

func (im *Import) errorf(at Place, format string, args ...any) {
	if im.report.Errors++; im.report.Errors <= MaxProblems {
		im.report.Problems = append(im.report.Problems, Problem{at, Error, fmt.Sprintf(format, args...)})
	}
}

// lacks reports a reference to an object that no file has.
func (im *Import) lacks(at Place, format string, args ...any) {
	if !im.unread {
		im.errorf(at, format, args...)
	}
}

func (im *Import) warnf(at Place, format string, args ...any) {
	if im.report.Warnings++; im.report.Warnings <= MaxProblems {
		im.report.Problems = append(im.report.Problems, Problem{at, Warning, fmt.Sprintf(format, args...)})
	}
}

// first reports whether a topic comes up for the first time in a file.
func (im *Import) first(at Place, topic string) bool {
	key := [2]string{at.File, topic}
	reported := im.reported[key]
	im.reported[key] = true
	return !reported
}

func (im *Import) sortedReport() Report {
	slices.SortStableFunc(im.report.Problems, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	return im.report
}
