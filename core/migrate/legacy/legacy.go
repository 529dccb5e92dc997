// Package legacy brings in an older registry's objects, from WHOIS-style dumps
// and CSV. An Import reads every file, checks the objects against each other
// and the store, and only then, if it has found no error, writes them.
package legacy

import (
	"io"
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
	// MaxGroups is how many groups of errors, and how many of warnings, it has.
	MaxGroups = 1000
	// MaxShown is how many problems stand for a group.
	MaxShown = 3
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

// entry is an object as the files give it.
type entry[T any] struct {
	Value T
	// Notes are what the object has no field for. They go into its history.
	Notes []string
	at    Place
	// implied marks a host or a contact whose registrar is that of its first domain.
	implied bool
	// unmaintained marks a contact that the files say is no registrar's, or its own.
	unmaintained bool
}

type account struct {
	model.Registrar
	Balance model.Money
	// Staff are the contacts that a mntner block names.
	Staff []names.Handle `json:",omitempty"`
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

	// maintainers holds each name that is no registrar's id, with the id that stands beside it in brackets.
	maintainers map[names.Registrar]*entry[names.Registrar]

	spelt map[string]key

	report Report
	groups map[Severity]map[string]Group // by cause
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
		maintainers: map[names.Registrar]*entry[names.Registrar]{},
		report:      Report{Problems: []Problem{}, Groups: []Group{}}, groups: map[Severity]map[string]Group{Error: {}, Warning: {}},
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
	h, isTable := im.findHeader(text)
	take := func(at Place, fields []field) {
		objects++
		im.readObject(at, fields, isTable)
	}
	if isTable {
		im.readTable(name, text, h, take)
	} else {
		im.readDump(name, text, take)
	}
	if objects == 0 && im.report.Errors == errors {
		im.errorf(Place{File: name}, "the file holds no object; check the export, or leave the file out")
	}
}
