package portal

import (
	"io"
	"strconv"
	"strings"
	"time"

	"dpnic/core/format/namelist"
	"dpnic/core/jobs/bulk"
	"dpnic/core/registry"
)

const bulkPath = "/portal/bulk"

// bulkSlice is far inside API Gateway's 30 seconds, and keeps the progress moving.
const bulkSlice = 4 * time.Second

func bulkRoutes() []Route {
	return []Route{
		get(bulkPath, Writer, bulkForm),
		post(bulkPath+"/select", Writer, selectForBulk),
		post(bulkPath, Writer, startBulk),
		get(bulkPath+"/{id}", Writer, showBulk),
		get(bulkPath+"/{id}/run", Writer, runBulk),
		get(bulkPath+"/{id}/rows.csv", Writer, exportBulk),
		post(bulkPath+"/{id}/confirm", Writer, confirmBulk),
		post(bulkPath+"/{id}/stop", Writer, stopBulk),
	}
}

func (v *visit) jobs() *bulk.Jobs { return bulk.New(v.Registry, v.Store, v.Wall, bulkSlice) }

type bulkFormPage struct {
	Sets []registry.NameServerSet
	Jobs []bulk.Job
}

func bulkForm(v *visit) error {
	sets, err := v.Registry.NameServerSets(v.ctx, v.by.Actor)
	if err != nil {
		return err
	}
	jobs, err := v.jobs().List(v.ctx, v.by)
	if err != nil {
		return err
	}
	return show(v, "bulk", bulkFormPage{sets, jobs})
}

func selectForBulk(v *visit) error {
	if len(v.form["names"]) == 0 {
		return v.again(invalid("No domain was ticked. Go back and tick some, or paste a list here.", "Не позначено жодного домену. Поверніться й позначте їх або вставте список сюди."), bulkForm)
	}
	v.form.Set("list", strings.Join(v.form["names"], "\n"))
	return bulkForm(v)
}

func startBulk(v *visit) error {
	list, err := v.readBulkList()
	if err != nil {
		return v.again(err, bulkForm)
	}
	order, err := v.readBulkOrder()
	if err != nil {
		return v.again(err, bulkForm)
	}
	id, err := v.jobs().Start(v.ctx, v.once(), order, list)
	if err != nil {
		return v.again(err, bulkForm)
	}
	return v.redirect(bulkURL(id) + "/run")
}

func (v *visit) readBulkList() (namelist.List, error) {
	file, header, err := v.r.FormFile("file")
	if err != nil || header.Filename == "" { // The form has been parsed, so there is just no file.
		return namelist.Read(v.policy, []byte(v.form.Get("list")))
	}
	defer func() { _ = file.Close() }()
	if v.field("list") != "" {
		return namelist.List{}, invalid("Paste a list or choose a file, but not both.", "Вставте список або виберіть файл, але не обидва разом.")
	}
	data, err := io.ReadAll(file)
	if err != nil {
		return namelist.List{}, err
	}
	return namelist.Read(v.policy, data)
}

func (v *visit) readBulkOrder() (order bulk.Order, err error) {
	order.Action = bulk.Action(v.field("do"))
	switch chosen := v.field("set"); {
	case order.Action == bulk.Renew:
		order.Years, _ = strconv.Atoi(v.field("years")) // Start refuses 0.
	case chosen == "":
		order.NameServers, err = separated(v.field("hosts"), typedHost)
	case v.field("hosts") != "":
		err = invalid("Choose a set or type the name servers, but not both.", "Виберіть набір або введіть сервери імен, але не обидва разом.")
	default:
		sets, err := v.Registry.NameServerSets(v.ctx, v.by.Actor)
		for _, set := range sets {
			if set.Name == chosen {
				order.NameServers = set.Hosts
			}
		}
		return order, err
	}
	return order, err
}
