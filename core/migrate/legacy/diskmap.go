package legacy

import (
	"bytes"
	"encoding/gob"
	"iter"
)

// blockBytes is the unit in which a scratch file is shared out.
const blockBytes = 32

// extent is an entry's blocks. A deleted entry has none.
type extent struct{ first, count uint32 }

// diskMap keeps entries in a scratch file, and only their names in memory. What
// it returns is a copy, so a change must be put back. Once the file has failed,
// the map seems empty.
type diskMap[N ~string, T any] struct {
	file    *scratch
	names   nameSet
	extents []extent // by the name's number
	order   []int32
	len     int

	// A gob stream describes its types once, before the first value. After that
	// each value stands alone, and they can be decoded in any order.
	buffer  bytes.Buffer
	encoder *gob.Encoder
	decoder *gob.Decoder
}

func newDiskMap[N ~string, T any](file *scratch) *diskMap[N, T] {
	m := &diskMap[N, T]{file: file}
	m.encoder, m.decoder = gob.NewEncoder(&m.buffer), gob.NewDecoder(&m.buffer)
	file.fail(m.encoder.Encode(new(entry[T])))
	file.fail(m.decoder.Decode(new(entry[T])))
	return m
}

func (m *diskMap[N, T]) has(name N) bool {
	n, found := m.names.find(string(name))
	return found && m.extents[n].count > 0
}

// get returns nil if there is no such entry.
func (m *diskMap[N, T]) get(name N) *entry[T] {
	n, found := m.names.find(string(name))
	if !found || m.extents[n].count == 0 {
		return nil
	}
	return m.read(m.extents[n])
}

func (m *diskMap[N, T]) read(x extent) *entry[T] {
	size := int(x.count) * blockBytes
	m.buffer.Reset()
	m.buffer.Grow(size)
	data, e := m.buffer.AvailableBuffer()[:size], new(entry[T])
	if _, err := m.file.ReadAt(data, int64(x.first)*blockBytes); err != nil {
		return nil
	}
	m.buffer.Write(data)
	if m.file.fail(m.decoder.Decode(e)); m.file.err != nil {
		return nil
	}
	return e
}

func (m *diskMap[N, T]) put(name N, e *entry[T]) {
	n, isNew := m.names.add(string(name))
	if isNew {
		m.extents, m.order = append(m.extents, extent{}), nil
	}
	x := &m.extents[n]
	if x.count == 0 {
		m.len++
	}
	m.buffer.Reset()
	m.file.fail(m.encoder.Encode(e))
	if size := m.buffer.Len(); size >= int(x.count)*blockBytes {
		// The spare half lets most entries grow where they are, and keeps the
		// space that the others leave behind in proportion.
		*x = extent{uint32(m.file.size / blockBytes), uint32(size*3/2/blockBytes + 1)}
		m.buffer.Write(make([]byte, int(x.count)*blockBytes-size))
	}
	m.file.writeAt(m.buffer.Bytes(), int64(x.first)*blockBytes)
}

func (m *diskMap[N, T]) delete(name N) {
	if n, found := m.names.find(string(name)); found && m.extents[n].count > 0 {
		m.extents[n] = extent{}
		m.len--
	}
}

// clear frees the map's memory.
func (m *diskMap[N, T]) clear() { m.names, m.extents, m.order, m.len = nameSet{}, nil, nil, 0 }

func (m *diskMap[N, T]) inOrder() []int32 {
	if m.order == nil {
		m.order = m.names.sorted()
	}
	return m.order
}

// keys yields the names in order, so that every run does the same.
func (m *diskMap[N, T]) keys() iter.Seq[N] {
	return func(yield func(N) bool) {
		for _, n := range m.inOrder() {
			if m.file.err != nil || m.extents[n].count > 0 && !yield(N(m.names.name(n))) {
				return
			}
		}
	}
}

// sorted yields the entries by name.
func (m *diskMap[N, T]) sorted() iter.Seq2[N, *entry[T]] {
	return func(yield func(N, *entry[T]) bool) {
		for name := range m.keys() {
			if e := m.get(name); e != nil && !yield(name, e) {
				return
			}
		}
	}
}

// update changes each entry, by name, and puts back those that are not deleted.
func (m *diskMap[N, T]) update(change func(*entry[T])) {
	for name, e := range m.sorted() {
		if change(e); m.has(name) {
			m.put(name, e)
		}
	}
}

// drain clears the map at once, and returns its entries, by name. They take no
// memory but for their places in the file.
func (m *diskMap[N, T]) drain() iter.Seq[*entry[T]] {
	extents := make([]extent, 0, m.len)
	for _, n := range m.inOrder() {
		if m.extents[n].count > 0 {
			extents = append(extents, m.extents[n])
		}
	}
	m.clear()
	return func(yield func(*entry[T]) bool) {
		for _, x := range extents {
			if e := m.read(x); e == nil || !yield(e) {
				return
			}
		}
	}
}
