package config_test

import (
	"strings"
	"testing"

	"dpnic/core/model/names"
	"dpnic/infra/config"
)

func TestTheLimitsOfSendingAreReadAndChecked(t *testing.T) {
	file := string(config.Render(config.Seed{Zones: []names.Zone{"dp.ua"}, NameServers: []config.NameServer{{Host: "ns.example.net"}}}))
	with := func(rate, parallel string) (config.Config, error) {
		return config.Parse([]byte(strings.NewReplacer("send_rate = 0\n", rate+"\n", "parallel_sends = 16\n", parallel+"\n").Replace(file)))
	}
	if c, err := with("", ""); err != nil || c.Mail.SendRate != 0 || c.Mail.ParallelSends != 16 {
		t.Errorf("without the keys: %+v, %v", c.Mail, err)
	}
	if c, err := with("send_rate = 40", "parallel_sends = 3"); err != nil || c.Mail.SendRate != 40 || c.Mail.ParallelSends != 3 {
		t.Errorf("with them: %+v, %v", c.Mail, err)
	}
	_, err := with("send_rate = -1", "parallel_sends = 0")
	if err == nil || !strings.Contains(err.Error(), "mail.send_rate") || !strings.Contains(err.Error(), "mail.parallel_sends") {
		t.Errorf("out of range: %v", err)
	}
}
