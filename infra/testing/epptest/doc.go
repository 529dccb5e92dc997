// Package epptest holds only tests: EPP against a served registry, beside mail,
// WHOIS and the zone. Those with the tag outside need Net::EPP::Simple, xmllint,
// and DPNIC_SHARED, a folder whose epp/ has the schemas and the RFCs' frames.
package epptest
