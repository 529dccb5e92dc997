package main

import (
	"os"
	"testing"

	"go.yaml.in/yaml/v3"

	"dpnic/core/frontend/web/portal"
)

func TestThePortalIsThrottledApartFromLookups(t *testing.T) {
	type throttle struct {
		Rate int `yaml:"ThrottlingRateLimit"`
	}
	var file struct {
		Resources map[string]struct {
			Properties struct {
				Default throttle `yaml:"DefaultRouteSettings"`
				Events  map[string]struct {
					Properties struct {
						Path string   `yaml:"Path"`
						Own  throttle `yaml:"RouteSettings"`
					} `yaml:"Properties"`
				} `yaml:"Events"`
			} `yaml:"Properties"`
		} `yaml:"Resources"`
	}
	if err := yaml.Unmarshal(check(os.ReadFile(templateFile))(t), &file); err != nil {
		t.Fatal(err)
	}
	route := file.Resources["Web"].Properties.Events["Portal"].Properties
	if rest := file.Resources["WebApi"].Properties.Default; route.Path != portal.Path+"{proxy+}" || route.Own.Rate == 0 || rest.Rate == 0 {
		t.Errorf("the portal has %+v, and the rest %+v", route, rest)
	}
}
