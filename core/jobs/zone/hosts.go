package zone

import (
	"net/netip"

	"dpnic/core/model"
	"dpnic/core/model/names"
)

// hostID stands for a model.HostRef, in an eighth of its size. 0 is none.
type hostID uint32

// host is what is known of one name and ROID.
type host struct {
	model.HostRef
	addresses []netip.Addr
	// namesake leads to the other ROIDs that were seen with this name.
	namesake hostID
	// live means that the latest read of this name found this ROID.
	live bool
}

// hostTable numbers the hosts and the references to them, whichever come first.
type hostTable struct {
	byID   []host
	byName map[names.Host]hostID
}

func newHostTable() hostTable {
	return hostTable{byID: make([]host, 1), byName: map[names.Host]hostID{}}
}

func (t *hostTable) id(ref model.HostRef) hostID {
	first := t.byName[ref.Name]
	for id := first; id != 0; id = t.byID[id].namesake {
		if t.byID[id].ROID == ref.ROID {
			return id
		}
	}
	id := hostID(len(t.byID))
	t.byID = append(t.byID, host{HostRef: ref, namesake: first})
	t.byName[ref.Name] = id
	return id
}

// observe notes what a read of a name found: a host, or the zero Host.
func (t *hostTable) observe(name names.Host, found model.Host) {
	for id := t.byName[name]; id != 0; id = t.byID[id].namesake {
		t.byID[id].live = false
	}
	if found.ROID != "" {
		id := t.id(found.Ref())
		t.byID[id].live, t.byID[id].addresses = true, found.Addresses
	}
}

func (t *hostTable) dead(id hostID) bool { return !t.byID[id].live }
