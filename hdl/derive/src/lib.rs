//! The derives of a block, which `lutwave_hdl::kit` exports.

use proc_macro::TokenStream;
use quote::{ToTokens, quote};
use syn::{Expr, Field, Ident, ItemStruct, Lit, Meta, Visibility, parse_macro_input};

/// A block that has not settled after so many rounds is left to the simulator's next pass.
const MOST_ROUNDS: usize = 8;

/// rust-hdl's `LogicBlock`. The first sentence of the struct's doc comment opens its Verilog module.
#[proc_macro_derive(LogicBlock)]
pub fn logic_block(input: TokenStream) -> TokenStream {
    let item = parse_macro_input!(input);
    let parts = named(&item, |_| true);
    let simulation = quote! {
        fn update_all(&mut self) {
            self.update();
            #(self.#parts.update_all();)*
        }

        fn has_changed(&self) -> bool {
            false #(|| self.#parts.has_changed())*
        }
    };
    block(&item, simulation)
}

/// A `LogicBlock` that settles by itself and then rests until a port changes.
///
/// Otherwise a change climbs one level of the design in each of a dozen passes over all of it. The
/// block needs a `clock: Clocking`, and its parent may write only its public fields.
#[proc_macro_derive(ClockedBlock)]
pub fn clocked_block(input: TokenStream) -> TokenStream {
    let item = parse_macro_input!(input);
    let ports = named(&item, |field| !matches!(field.vis, Visibility::Inherited));
    let wired = named(&item, |field| {
        field.ident.as_ref().is_some_and(|name| name != "clock")
    });
    let data_ports: Vec<_> = ports.iter().filter(|name| wired.contains(name)).collect();
    let simulation = quote! {
        #[inline]
        fn update_all(&mut self) {
            #(self.#ports.update_all();)*
            let mut is_unsettled = self.clock.is_unsettled() #(|| self.#ports.has_changed())*;
            // While the tick is high, a second round could carry a new value through a register.
            let most_rounds = if self.clock.tick.val() { 1 } else { #MOST_ROUNDS };
            let (mut rounds, mut ports_changed) = (0, false);
            while is_unsettled && rounds < most_rounds {
                self.update();
                #(self.#wired.update_all();)*
                ports_changed |= false #(|| self.#data_ports.has_changed())*;
                is_unsettled = false #(|| self.#wired.has_changed())*;
                rounds += 1;
            }
            self.clock.note(is_unsettled, ports_changed || is_unsettled);
        }

        #[inline]
        fn has_changed(&self) -> bool {
            self.clock.tick.has_changed()
        }
    };
    block(&item, simulation)
}

/// As in rust-hdl, a field whose name starts with `_` is plain data.
fn named(item: &ItemStruct, keep: fn(&Field) -> bool) -> Vec<&Ident> {
    let kept = item.fields.iter().filter(|field| keep(field));
    kept.flat_map(|field| &field.ident)
        .filter(|name| !name.to_string().starts_with('_'))
        .collect()
}

/// The `Block` trait around the two methods that simulate.
fn block(item: &ItemStruct, simulation: impl ToTokens) -> TokenStream {
    let (ident, parts) = (&item.ident, named(item, |_| true));
    let (parameters, arguments, bounds) = item.generics.split_for_impl();
    let labels = parts.iter().map(ToString::to_string);
    // A probe can be told only of signals and bundles, so this goes as an empty bundle's name.
    let caption = format!("//{ident} {}", first_sentence(item));
    quote! {
        impl #parameters block::Block for #ident #arguments #bounds {
            fn connect_all(&mut self) {
                self.connect();
                #(self.#parts.connect_all();)*
            }

            #simulation

            fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
                probe.visit_start_scope(name, self);
                probe.visit_start_namespace(#caption, self);
                probe.visit_end_namespace(#caption, self);
                #(self.#parts.accept(#labels, probe);)*
                probe.visit_end_scope(name, self);
            }
        }
    }
    .into()
}

fn first_sentence(item: &ItemStruct) -> String {
    let lines = item
        .attrs
        .iter()
        .filter_map(|attribute| match &attribute.meta {
            Meta::NameValue(pair) if pair.path.is_ident("doc") => match &pair.value {
                Expr::Lit(literal) => match &literal.lit {
                    Lit::Str(line) => Some(line.value().trim().to_owned()),
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        });
    let paragraph: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let paragraph = paragraph.join(" ");
    let sentence = paragraph.split_inclusive(". ").next();
    sentence.unwrap_or_default().trim_end().into()
}
