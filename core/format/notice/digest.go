package notice

import (
	"fmt"
	"strings"

	"dpnic/core/model/names"
	"dpnic/core/policy"
)

// Line is what a digest keeps of a notice.
type Line struct {
	// Event is as in a subject: "DOMAIN EXPIRED".
	Event    string         `json:"event"`
	Text     string         `json:"text"`
	Affected []names.Domain `json:"affected,omitempty"`
}

// Line returns the notice as a line of a digest.
func (n Notice) Line() Line { return Line{n.event(), n.Text, n.Affected} }

// Digest is many notices in one letter.
type Digest []Line

// Subject is the letter's subject.
func (d Digest) Subject(p *policy.Policy) string {
	return fmt.Sprintf("[%s] LIFE CYCLE DIGEST (%d)", p.Source, len(d))
}

// Body lists the notices under their events, which come in the order in which each first happened.
func (d Digest) Body() string {
	var events []string
	byEvent := map[string][]Line{}
	for _, line := range d {
		if byEvent[line.Event] == nil {
			events = append(events, line.Event)
		}
		byEvent[line.Event] = append(byEvent[line.Event], line)
	}
	var b strings.Builder
	b.WriteString("The registry has taken these automatic steps. Each also has a message in your poll queue.\n")
	for _, event := range events {
		fmt.Fprintf(&b, "\n%s (%d)\n", event, len(byEvent[event]))
		for _, line := range byEvent[event] {
			fmt.Fprintf(&b, "  %s\n", line.Text)
			for _, name := range line.Affected {
				fmt.Fprintf(&b, "    %s\n", name)
			}
		}
	}
	return b.String()
}
