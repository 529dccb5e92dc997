package epp

import (
	"context"
	"errors"
	"slices"
	"strings"

	"dpnic/core/auth/eppauth"
	"dpnic/core/frontend/epp/xmltree"
	"dpnic/core/registry"
)

const maxFailedLogins = 3

func (c *call) login(n *xmltree.Node) action {
	s := c.session
	if s.LoggedIn() {
		c.refuse(useError, "this session is logged in already")
	}
	credentials := eppauth.Credentials{ID: c.required(n, "clID"), Password: c.required(n, "pw"), NewPassword: c.value(n, "newPW")}

	options := c.optional(n, "options")
	if version := c.value(options, "version"); version != "" && version != "1.0" {
		c.refuse(noSuchVersion, "this server speaks version 1.0")
	}
	// "uk" is the proper tag of what .UA calls "ua".
	language, _, _ := strings.Cut(strings.ToLower(c.value(options, "lang")), "-")
	if language != "" && language != "uk" && !slices.Contains(languages, language) {
		c.refuse(noSuchOption, "the languages are %s", strings.Join(languages, ", "))
	}

	// Clients send fixed lists, so an unknown URI is refused only when it is used.
	services := c.optional(n, "svcs")
	listed := append(c.values(services, "objURI"), c.values(c.optional(services, "svcExtension"), "extURI")...)

	return func(ctx context.Context, _ registry.Caller) error {
		sessionSlot, err := s.service.Auth.LogIn(ctx, s.peer, credentials)
		if errors.Is(err, eppauth.ErrStranger) || errors.Is(err, eppauth.ErrCredentials) {
			if s.failedLogins++; s.failedLogins >= maxFailedLogins {
				return refuse(strangerClosing, "%v (%d logins have failed)", err, s.failedLogins)
			}
		}
		if err != nil {
			return err
		}
		s.sessionSlot, s.registrar = sessionSlot, sessionSlot.Registrar()
		s.named, s.pollDialect = map[namespace]bool{}, c.envelope
		for _, uri := range slices.Backward(listed) {
			ns := namespaces[uri]
			if s.named[ns] = true; ns.isObject() {
				s.pollDialect = ns.dialect
			}
		}
		return nil
	}
}

func (c *call) logout(context.Context, registry.Caller) error {
	c.code = loggedOut
	return nil
}
