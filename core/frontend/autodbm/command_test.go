package autodbm_test

import "testing"

func TestCommandsShowTheRegistrarsOwnData(t *testing.T) {
	g := newFixture(t)
	g.NewDomain(alpha, lypa)
	g.NewDomain(alpha, "klen.dp.ua")
	g.NewDomain(beta, "dub.dp.ua")
	g.NewContact(alpha, "olha")
	for command, want := range map[string]string{
		"get domains":  "klen.dp.ua\nlypa.dp.ua\n",
		"get expires":  "2028-01-15:klen.dp.ua\n2028-01-15:lypa.dp.ua\n",
		"get contacts": "alpha\nolha\n",
		"get balance":  "balance: 9800.00\n",
	} {
		for _, subject := range []string{"COMMAND " + command, "command"} {
			letters := g.send(g.request(alpha, subject, "command: "+command+"\n"))
			g.expect(letters, "ACCEPTED: COMMAND "+command, "COMMAND: "+command)
			g.same(want, letters[1].Body)
			g.same(sender, string(letters[1].To))
		}
	}
}
