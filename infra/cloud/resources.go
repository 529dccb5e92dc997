package cloud

import (
	"cmp"
	"fmt"
	"strings"

	"dpnic/core/blob"
	"dpnic/core/store"
	"dpnic/infra/config"
	"dpnic/infra/dynamo"
)

// Resources names what a deployment has made for the registry.
type Resources struct {
	Tables                 dynamo.Tables
	MailBucket, ZoneBucket string
	// The configuration is an object, since Lambda's variables hold only 4 KB.
	ConfigBucket string
	ConfigKey    blob.Key
}

// ResourcesFrom reads the names from variables, and reports all that are missing.
func ResourcesFrom(getenv func(string) string) (Resources, error) {
	var missing []string
	need := func(name string) string {
		value := getenv(name)
		if value == "" {
			missing = append(missing, name)
		}
		return value
	}
	res := Resources{
		Tables: dynamo.Tables{
			store.Names:   need("DPNIC_NAMES_TABLE"),
			store.Records: need("DPNIC_RECORDS_TABLE"),
			store.Queues:  need("DPNIC_QUEUES_TABLE"),
		},
		MailBucket:   need("DPNIC_MAIL_BUCKET"),
		ZoneBucket:   need("DPNIC_ZONE_BUCKET"),
		ConfigBucket: need("DPNIC_CONFIG_BUCKET"),
		ConfigKey:    blob.Key(cmp.Or(getenv("DPNIC_CONFIG_KEY"), config.FileName)),
	}
	if len(missing) > 0 {
		return Resources{}, fmt.Errorf("the environment lacks %s; set each to its table's or bucket's name", strings.Join(missing, ", "))
	}
	return res, nil
}
