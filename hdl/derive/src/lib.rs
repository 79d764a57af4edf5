//! `#[derive(ClockedBlock)]`, which `lutwave_hdl::kit` exports.

use proc_macro::TokenStream;
use quote::quote;
use syn::{Field, Ident, ItemStruct, Visibility, parse_macro_input};

/// A block that has not settled after so many rounds is left to the simulator's next pass.
const MOST_ROUNDS: usize = 8;

/// rust-hdl's `LogicBlock`, for a block that settles by itself and then rests until a port changes.
///
/// Otherwise a change climbs one level of the design in each of a dozen passes over all of it. The
/// block needs a `clock: Clocking`, and its parent may write only its public fields.
#[proc_macro_derive(ClockedBlock)]
pub fn clocked_block(input: TokenStream) -> TokenStream {
    let ItemStruct { ident, fields, .. } = parse_macro_input!(input);
    let named = |keep: fn(&Field) -> bool| -> Vec<&Ident> {
        let names = fields
            .iter()
            .filter(|field| keep(field))
            .flat_map(|field| &field.ident);
        // As in rust-hdl, these are plain data.
        names
            .filter(|name| !name.to_string().starts_with('_'))
            .collect()
    };
    let parts = named(|_| true);
    let ports = named(|field| !matches!(field.vis, Visibility::Inherited));
    let wired = named(|field| field.ident.as_ref().is_some_and(|name| name != "clock"));
    let data_ports: Vec<_> = ports.iter().filter(|name| wired.contains(name)).collect();
    let labels = parts.iter().map(ToString::to_string);
    quote! {
        impl block::Block for #ident {
            fn connect_all(&mut self) {
                self.connect();
                #(self.#parts.connect_all();)*
            }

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

            fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
                probe.visit_start_scope(name, self);
                #(self.#parts.accept(#labels, probe);)*
                probe.visit_end_scope(name, self);
            }
        }
    }
    .into()
}
